namespace Serigraph.Workloads.Mixes;

/// <summary>A small Twitter, in which a few users draw most of the attention. Following and unfollowing repeat values.</summary>
internal sealed class Twitter : Workload
{
    // Each user has this many places for people to follow. A place holds the followed user's id plus one, or 0.
    private const int Places = 5;

    private readonly Zipf _users;
    private readonly Table _followers, _tweets, _tweet, _follows;

    public Twitter(Shape shape)
    {
        _users = new(shape.Keys, shape.KeySkew);
        _followers = Loaded("followers", shape.Keys, _ => 0);
        _tweets = Loaded("tweets", shape.Keys, _ => 0);
        _tweet = Empty("tweet");
        _follows = Empty("follows");
    }

    public override void Run(ITransaction transaction, Dice dice)
    {
        var user = _users.Draw(ref dice);
        switch (dice.Below(100))
        {
            case < 20:
                transaction.Push(_tweets, _tweet, user, transaction.Serials.Next());
                break;
            case < 45:
                Follow(transaction, _follows[user, dice.Below(Places)], _users.Draw(ref dice));
                break;
            case < 55:
                Follow(transaction, _follows[user, dice.Below(Places)], followed: null);
                break;
            case < 85:
                Timeline(transaction, user);
                break;
            default:
                transaction.Read(_followers[user]);
                transaction.ReadLatest(_tweets, _tweet, user, count: 5);
                break;
        }
    }

    private void Follow(ITransaction transaction, Row place, int? followed)
    {
        if (transaction.Read(place) is > 0 and var dropped)
            transaction.Add(_followers[dropped - 1], -1);
        transaction.Write(place, followed + 1 ?? 0);
        if (followed is { } user)
            transaction.Add(_followers[user], 1);
    }

    private void Timeline(ITransaction transaction, int user)
    {
        for (var place = 0; place < Places; place++)
        {
            if (transaction.Read(_follows[user, place]) is > 0 and var followed)
                transaction.ReadLatest(_tweets, _tweet, followed - 1, count: 2);
        }
    }
}
