using System.Globalization;
using Serigraph.Formats.Syntax;
using Serigraph.Histories;

namespace Serigraph.Formats.Readers;

/// <summary>
/// Reads the native format's times. Integers stand for themselves. Once any time is a fraction, a huge number or a date,
/// all are replaced by their ranks, which keeps their order exactly.
/// </summary>
internal sealed class TimeReader(Scanner scanner, ValueReader values, HistoryBuilder builder)
{
    private readonly List<Time> _times = [];
    private Clock? _clock;

    private enum Clock
    {
        Number,
        Date,
        LocalDate,
    }

    /// <summary>Reads a time of the transaction that the builder will end next. Unless it is an integer, <see cref="Finish"/> sets it.</summary>
    public long Read(bool isEnd)
    {
        if (scanner.Token == Token.Integer && scanner.Integer is not (Transaction.NoStart or Transaction.NoEnd))
        {
            Use(Clock.Number);
            return scanner.Integer;
        }
        ExactNumber instant;
        if (scanner.Token is Token.Integer or Token.Number)
        {
            Use(Clock.Number);
            instant = values.ReadNumber();
        }
        else if (scanner.Token == Token.String && IsoTime.TryParse(scanner.Word, out instant, out var hasZone))
        {
            Use(hasZone ? Clock.Date : Clock.LocalDate);
        }
        else
        {
            throw scanner.Expected("a number or an ISO 8601 time such as \"2025-01-31T12:00:00.5Z\"");
        }
        _times.Add(new Time(instant, values.Read(), builder.Transactions.Length, isEnd));
        return isEnd ? Transaction.NoEnd : Transaction.NoStart;
    }

    /// <summary>A header's "start" or "end" is no transaction's.</summary>
    public void ForgetHeader()
    {
        _times.Clear();
        _clock = null;
    }

    public void Finish()
    {
        if (_times.Count == 0)
            return;
        var transactions = builder.Transactions;
        for (var i = 0; i < transactions.Length; i++)
        {
            builder.Cancellation.ThrowIfCancellationRequested();
            if (transactions[i].Start != Transaction.NoStart)
                AddInteger(transactions[i].Start, i, isEnd: false);
            if (transactions[i].End != Transaction.NoEnd)
                AddInteger(transactions[i].End, i, isEnd: true);
        }

        // Once cancelled, every comparison is a tie, which ends the sort at once.
        var cancellation = builder.Cancellation;
        _times.Sort((a, b) => cancellation.IsCancellationRequested ? 0 : ExactNumber.Compare(a.Instant, b.Instant));
        cancellation.ThrowIfCancellationRequested();
        var byRank = new List<int>();
        for (var i = 0; i < _times.Count; i++)
        {
            var time = _times[i];
            if (i == 0 || time.Instant != _times[i - 1].Instant)
                byRank.Add(time.Code);
            ref var transaction = ref transactions[time.Transaction];
            (time.IsEnd ? ref transaction.End : ref transaction.Start) = byRank.Count - 1;
        }
        builder.Source = builder.Source with { TimesByRank = [.. byRank] };
    }

    private void AddInteger(long time, int transaction, bool isEnd)
    {
        _ = ExactNumber.TryParse(time.ToString(CultureInfo.InvariantCulture), out var instant);
        _times.Add(new Time(instant, builder.Values.OfInteger(time), transaction, isEnd));
    }

    private void Use(Clock clock)
    {
        if ((_clock ??= clock) == clock)
            return;
        var earlier = _clock switch { Clock.Number => "numbers", Clock.Date => "dates with a time zone", _ => "dates with no time zone" };
        throw scanner.Fault($"the time {scanner.Found} cannot be compared with the earlier times, which are {earlier}");
    }

    private readonly record struct Time(ExactNumber Instant, int Code, int Transaction, bool IsEnd);
}
