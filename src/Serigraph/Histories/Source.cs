namespace Serigraph.Histories;

internal enum PlaceUnit
{
    None,
    Line,
    Byte,
}

/// <summary>Where a history came from, so that an explanation can point into the user's file.</summary>
/// <param name="Path">The file or folder, or null for a history built in memory.</param>
/// <param name="Unit">What <see cref="Transaction.Place"/> counts.</param>
/// <param name="SessionsAreFiles">Whether each session is named after its file in a folder.</param>
internal sealed record Source(string? Path, PlaceUnit Unit, bool SessionsAreFiles = false)
{
    public static Source Memory { get; } = new(null, PlaceUnit.None);

    /// <summary>Gives a transaction's time as the JSON of the file's own clock. Null if the times are the file's integers.</summary>
    public Func<long, string>? TimeToJson { get; init; }
}
