using System.Buffers.Binary;
using System.Globalization;
using System.Runtime.CompilerServices;
using Serigraph.Formats.Io;
using Serigraph.Histories;

namespace Serigraph.Formats.Readers;

/// <summary>
/// dbcop's bincode: a header, then sessions of transactions of fixed-size events, each run after its little-endian count.
/// </summary>
internal static class BincodeReader
{
    private const int ParameterBytes = 5 * sizeof(ulong), HeaderStrings = 3, EventBytes = 18, EmptyTransactionBytes = 9;

    /// <summary>The format has no magic number, but small counts and the length of a short string make a header unlike any text.</summary>
    public static bool Recognizes(ReadOnlySpan<byte> head) =>
        head.Length >= ParameterBytes + sizeof(ulong)
            ? UInt64At(head, ParameterBytes) <= Limits.TokenLength && UInt64At(head, 8) <= uint.MaxValue
            : head.Length >= 16 && UInt64At(head, 0) <= uint.MaxValue && UInt64At(head, 8) <= uint.MaxValue;

    public static void Read(Input input, HistoryBuilder builder)
    {
        builder.DefaultInitial = 0;
        ReadHeader(input, builder);
        var id = 0;
        var sessions = ReadCount(input, "sessions");
        for (ulong number = 1; number <= sessions; number++)
        {
            var session = -1;
            for (var left = ReadCount(input, "transactions"); left > 0; left--)
            {
                var place = input.Offset;
                ReadEvents(input, builder, ReadCount(input, "events"));
                var success = Take(input, 1, "a transaction")[0];
                if (success > 1)
                    throw NotAFlag(input, input.Offset - 1, success);
                if (session < 0)
                    session = builder.Session(builder.Values.OfUnsigned(number));
                builder.EndTransaction(session, ++id, success == 1 ? Outcome.Committed : Outcome.Aborted, place: place);
            }
        }
        if (input.Has(1))
            throw input.Fault(input.Offset, "there is more data after the last session");
    }

    private static void ReadHeader(Input input, HistoryBuilder builder)
    {
        // The parameters usually give the exact number of transactions, but only the file's length is trusted as a bound.
        var parameters = Take(input, ParameterBytes, "the header");
        var claimed = (double)UInt64At(parameters, 8) * UInt64At(parameters, 24);
        builder.Reserve(claimed <= input.Length / EmptyTransactionBytes ? (long)claimed : 0, input.Length / EventBytes);
        for (var i = 0; i < HeaderStrings; i++)
        {
            var length = ReadCount(input, "bytes in a string");
            if (length > Limits.TokenLength)
                throw input.Fault(input.Offset - sizeof(ulong), Limits.TooLong("a string in the header"));
            Take(input, (int)length, "the header");
        }
    }

    private static void ReadEvents(Input input, HistoryBuilder builder, ulong count)
    {
        var values = builder.Values;
        for (; count > 0; count--)
        {
            var bytes = Take(input, EventBytes, "an event");
            var (isWrite, success) = (bytes[0], bytes[EventBytes - 1]);
            if ((isWrite | success) > 1)
                throw isWrite > 1 ? NotAFlag(input, input.Offset - EventBytes, isWrite) : NotAFlag(input, input.Offset - 1, success);
            if (success == 0)
                continue;
            var name = UInt64At(bytes, 1);
            var key = name <= long.MaxValue
                ? builder.Key(values.OfUnsigned(name))
                : builder.Key(name.ToString(CultureInfo.InvariantCulture));
            builder.Add(new Op((OpKind)isWrite, key, values.OfUnsigned(UInt64At(bytes, 9))));
        }
    }

    private static ulong ReadCount(Input input, string things)
    {
        var count = UInt64At(Take(input, sizeof(ulong), "a count"), 0);
        return count <= int.MaxValue
            ? count
            : throw input.Fault(input.Offset - sizeof(ulong), $"a count of {count} {things} cannot be right");
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<byte> Take(Input input, int count, string what)
    {
        if (!input.Has(count))
            throw CutOff(input, what);
        input.Position += count;
        return input.Buffer.AsSpan(input.Position - count, count);
    }

    private static ulong UInt64At(ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadUInt64LittleEndian(bytes[at..]);

    private static HistoryFormatException CutOff(Input input, string what) =>
        input.Fault(input.Offset, $"the file is cut off inside {what}");

    private static HistoryFormatException NotAFlag(Input input, long offset, byte found) =>
        input.Fault(offset, $"expected a flag of 0 or 1, found {found}; the file is damaged or is not dbcop's bincode");
}
