namespace Serigraph.Workloads.Mixes;

/// <summary>The RUBiS auction site, with one user for every ten items. Counts, ratings and prices repeat of their own accord.</summary>
internal sealed class Rubis : Workload
{
    private const int LatestShown = 5;

    private readonly int _users;
    private readonly Zipf _items;
    private readonly Table _quantity, _rating, _topBid, _bids, _bidder, _purchases, _purchase, _comments, _comment;

    public Rubis(Shape shape)
    {
        _users = Math.Max(1, shape.Keys / 10);
        _items = new(shape.Keys, shape.KeySkew);
        _quantity = Loaded("quantity", shape.Keys, item => new Dice(shape.Seed, item).Between(1, 10));
        _rating = Loaded("rating", _users, _ => 0);
        _topBid = Empty("top_bid");
        _bids = Empty("bids");
        _bidder = Empty("bidder");
        _purchases = Empty("purchases");
        _purchase = Empty("purchase");
        _comments = Empty("comments");
        _comment = Empty("comment");
    }

    public override void Run(ITransaction transaction, Dice dice)
    {
        var item = _items.Draw(ref dice);
        var user = dice.Below(_users);
        var seller = item % _users;
        switch (dice.Below(100))
        {
            case < 25:
                ViewItem(transaction, item, seller);
                break;
            case < 35:
                ViewUser(transaction, user);
                break;
            case < 65:
                Bid(transaction, item, user, raise: dice.Between(1, 10));
                break;
            case < 80:
                BuyNow(transaction, item, user);
                break;
            case < 95:
                Comment(transaction, seller, stars: dice.Between(-2, 2));
                break;
            default:
                Relist(transaction, item, quantity: dice.Between(1, 10));
                break;
        }
    }

    private void ViewItem(ITransaction transaction, int item, int seller)
    {
        transaction.Read(_quantity[item]);
        transaction.Read(_topBid[item]);
        transaction.Read(_rating[seller]);
        transaction.ReadLatest(_bids, _bidder, item, LatestShown);
    }

    private void ViewUser(ITransaction transaction, int user)
    {
        transaction.Read(_rating[user]);
        transaction.ReadLatest(_comments, _comment, user, LatestShown);
        transaction.ReadLatest(_purchases, _purchase, user, LatestShown);
    }

    private void Bid(ITransaction transaction, int item, int user, int raise)
    {
        if (transaction.Read(_quantity[item]) == 0)
            return;
        transaction.Add(_topBid[item], raise);
        transaction.Push(_bids, _bidder, item, user);
    }

    private void BuyNow(ITransaction transaction, int item, int user)
    {
        var left = transaction.Read(_quantity[item]);
        if (left == 0)
            return;
        transaction.Write(_quantity[item], left - 1);
        transaction.Push(_purchases, _purchase, user, item);
    }

    private void Comment(ITransaction transaction, int seller, int stars)
    {
        transaction.Add(_rating[seller], stars);
        transaction.Push(_comments, _comment, seller, stars);
    }

    private void Relist(ITransaction transaction, int item, int quantity)
    {
        transaction.Write(_quantity[item], quantity);
        transaction.Write(_topBid[item], 0);
    }
}
