using System.Data.Common;
using System.Globalization;

namespace Serigraph.Workloads.Drivers;

/// <summary>
/// The parts of <c>user:password@host:port/database?option=value</c>. No message quotes the URL, since in a malformed one
/// any part may be the password.
/// </summary>
internal sealed class ServerUrl
{
    private readonly Dictionary<string, string> _options = new(StringComparer.OrdinalIgnoreCase);

    public ServerUrl(string afterScheme, int defaultPort, string passwordVariable)
    {
        var at = afterScheme.LastIndexOf('@');
        var login = afterScheme[..Math.Max(at, 0)];
        if (login.AsSpan().ContainsAny('/', '?'))
            throw Malformed("write / as %2F and ? as %3F in a password, and @ as %40 after the host");
        var (user, password) = Split(login, ':');
        var (address, query) = Split(afterScheme[(at + 1)..], '?');
        var (endpoint, database) = Split(address, '/');
        foreach (var option in query?.Split('&', StringSplitOptions.RemoveEmptyEntries) ?? [])
        {
            var (name, value) = Split(option, '=');
            _options[Uri.UnescapeDataString(name)] = Uri.UnescapeDataString(value ?? throw Malformed("an option has no value"));
        }

        var colon = endpoint.EndsWith(']') ? -1 : endpoint.LastIndexOf(':');
        Host = Take("host", (colon < 0 ? endpoint : endpoint[..colon]).Trim('[', ']')) ?? throw Malformed("it names no host");
        Port = defaultPort;
        if (Take("port", colon < 0 ? null : endpoint[(colon + 1)..]) is { } digits)
            Port = ushort.TryParse(digits, CultureInfo.InvariantCulture, out var port) && port > 0 ? port : throw Malformed("bad port");
        User = Take("user", user) ?? Environment.UserName;
        Password = Take("password", password) ?? Environment.GetEnvironmentVariable(passwordVariable);
        Database = Take("dbname", database);
    }

    public string Host { get; }

    public int Port { get; }

    public string User { get; }

    public string? Password { get; }

    public string? Database { get; }

    /// <summary>Hands the remaining options to the driver, which knows them by its own names.</summary>
    public void PassOptionsTo(DbConnectionStringBuilder settings)
    {
        var position = 0;
        foreach (var (name, value) in _options)
        {
            position++;
            try
            {
                // URLs say verify-full where the drivers say VerifyFull.
                settings[name] = name.Equals("sslmode", StringComparison.OrdinalIgnoreCase) ? value.Replace("-", "") : value;
            }
            catch (Exception error) when (error is ArgumentException or FormatException or OverflowException or KeyNotFoundException)
            {
                throw Malformed($"the driver does not accept option {position} after the ?");
            }
        }
    }

    private string? Take(string option, string? otherwise) =>
        _options.Remove(option, out var value) ? value : string.IsNullOrEmpty(otherwise) ? null : Uri.UnescapeDataString(otherwise);

    private static (string Before, string? After) Split(string text, char separator) =>
        text.IndexOf(separator) is >= 0 and var at ? (text[..at], text[(at + 1)..]) : (text, null);

    private static RunException Malformed(string cause) => new($"cannot read the URL in --db: {cause}");
}
