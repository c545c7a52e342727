namespace Serigraph;

/// <summary>How to read a history, where its content does not say.</summary>
public sealed record LoadOptions
{
    /// <summary>
    /// The format: <c>native</c>, <c>jepsen-edn</c>, <c>jepsen-json</c>, <c>bincode</c>, <c>dbcop-json</c>, <c>dbcop-hist</c>,
    /// <c>cobra</c>, <c>viper</c>, <c>text</c> or <c>awdit</c>. By default it is detected from the content.
    /// </summary>
    public string? Format { get; init; }

    /// <summary>
    /// The value that keys hold before any transaction, as JSON text; a bare word is taken as a string.
    /// It replaces the format's default, but not a value that the file gives to one key.
    /// </summary>
    public string? InitialValue { get; init; }
}
