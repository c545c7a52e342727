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

    public override Task Run(ITransaction transaction, Dice dice)
    {
        var user = _users.Draw(ref dice);
        return dice.Below(100) switch
        {
            < 20 => Tweet(transaction, user),
            < 45 => Follow(transaction, _follows[user, dice.Below(Places)], _users.Draw(ref dice)),
            < 55 => Follow(transaction, _follows[user, dice.Below(Places)], followed: null),
            < 85 => Timeline(transaction, user),
            _ => Profile(transaction, user),
        };
    }

    private async Task Tweet(ITransaction transaction, int user) =>
        await transaction.Push(_tweets, _tweet, user, transaction.Serials.Next());

    private async Task Profile(ITransaction transaction, int user)
    {
        await transaction.Read(_followers[user]);
        await transaction.ReadLatest(_tweets, _tweet, user, count: 5);
    }

    private async Task Follow(ITransaction transaction, Row place, int? followed)
    {
        if (await transaction.Read(place) is > 0 and var dropped)
            await transaction.Add(_followers[dropped - 1], -1);
        await transaction.Write(place, followed + 1 ?? 0);
        if (followed is { } user)
            await transaction.Add(_followers[user], 1);
    }

    private async Task Timeline(ITransaction transaction, int user)
    {
        for (var place = 0; place < Places; place++)
        {
            if (await transaction.Read(_follows[user, place]) is > 0 and var followed)
                await transaction.ReadLatest(_tweets, _tweet, followed - 1, count: 2);
        }
    }
}
