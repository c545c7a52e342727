using Serigraph.Workloads;
using Serigraph.Workloads.Drivers;

namespace Serigraph.Tests.Live;

public sealed class ServerUrlTests
{
    [Theory]
    [InlineData("ann:s%2Fe@cret@db.test:7/shop", "ann s/e@cret db.test 7 shop")]
    [InlineData("ann:a:b#c@[::1]/shop", "ann a:b#c ::1 1 shop")]
    [InlineData("ann@[::1]:7", "ann  ::1 7 ")]
    [InlineData("/shop?host=/sockets&user=ann&password=a%40b&port=7", "ann a@b /sockets 7 shop")]
    public void A_url_is_taken_apart(string text, string parts)
    {
        var url = new ServerUrl(text, defaultPort: 1, passwordVariable: "SERIGRAPH_TESTS_UNSET");
        Assert.Equal(parts, $"{url.User} {url.Password} {url.Host} {url.Port} {url.Database}");
    }

    [Theory]
    [InlineData("oracle://ann:secret@db.test")]
    [InlineData("Host=db.test;Password=secret")]
    [InlineData("postgres://ann:secret")]
    [InlineData("postgres://ann:sec/secret@db.test")]
    [InlineData("postgres://db.test:7/shop?password=a@secret")]
    [InlineData("postgres://db.test/shop?password=a&secret")]
    [InlineData("postgres://db.test/shop?password=a&secret=b")]
    [InlineData("postgres://db.test/shop?sslmode=secret")]
    [InlineData("mysql://db.test/shop?secret=b")]
    [InlineData("mysql://db.test/shop?sslmode=secret")]
    [InlineData("mysql://ann:secret@/shop")]
    [InlineData("sqlite::memory:")]
    public void A_bad_url_is_refused_without_being_quoted(string url) =>
        Assert.DoesNotContain("secret", Assert.Throws<RunException>(() => Database.At(url)).Message);
}
