using Serigraph.Histories;

namespace Serigraph.Explaining;

/// <summary>Puts the fault of a single read into words.</summary>
internal static class FaultWording
{
    public static Step Tell(ReadFault fault, CoreIndex core, Labels labels)
    {
        var (read, other) = (core[fault.Read], fault.Other ?? fault.Read);
        var isList = read.Kind == OpKind.ReadList;
        var (reader, writer) = (labels.Transaction(fault.Read.Transaction), labels.Transaction(other.Transaction));
        var (saw, wrote) = ($"{reader} read {labels.Setting(read)}", isList ? "appended" : "wrote");
        var step = new Step(StepKind.Contradiction, 1, 0);
        step.Operations.AddRange([fault.Read, other]);
        if (core[other].IsWrite)
            step.Operations.AddRange(core.WritesBy(other.Transaction, read.Key).Select(index => other with { Index = index })
                .Where(write => fault.Kind != FaultKind.OwnWriteMissed || (isList && write.Index < fault.Read.Index)));
        if (core[other].IsWrite && other.Transaction != fault.Read.Transaction)
            step.Arrows.Add(new([other.Transaction], [fault.Read.Transaction], Dependency.WriteRead, read.Key));

        string Value() => labels.Value(fault.Value);
        string Appends(int before = int.MaxValue) => labels.List([.. core.WritesBy(other.Transaction, read.Key)
            .Where(index => index < before).Select(index => core[other with { Index = index }].Value)]);
        string Unsupplied() => $"nothing else can have supplied that {(isList ? "element" : "value")}";

        (step.Claim, step.Reason) = fault.Kind switch
        {
            FaultKind.OwnWriteMissed => ($"{reader} did not see its own write", isList
                ? $"it appended {Appends(fault.Read.Index)} and then read {labels.Setting(read)}, which does not end with exactly that"
                : $"it wrote {labels.Setting(core[other])} and then read {labels.Setting(read)}, with no write of its own in between"),
            FaultKind.Aborted => ($"{saw}, but {writer}, which {wrote} {Value()}, aborted", Unsupplied()),
            FaultKind.DirtyUpdate => (
                $"{saw}, in which a committed append follows {Value()}, but {writer}, which appended {Value()}, aborted",
                Unsupplied()),
            FaultKind.Intermediate when isList => ($"{saw}, which stops partway through the appends of {writer}",
                $"{writer} appended {Appends()}, and others may see only all of that or none"),
            FaultKind.Intermediate => ($"{saw}, which {writer} wrote but itself replaced with "
                + labels.ValueOf(core[core.LastWrite(other.Transaction, read.Key)]), Unsupplied()),
            FaultKind.Future => ($"{saw} before it {wrote} {Value()} itself", Unsupplied()),
            FaultKind.Duplicate => (saw, $"that list holds {Value()} more often than it can have been appended"),
            FaultKind.Unwritten when isList => (saw, $"no transaction appended {Value()} to {labels.Key(read.Key)}"),
            FaultKind.Unwritten => (saw, $"no transaction wrote that value to {labels.Key(read.Key)}, whose initial value is "
                + labels.Value(core.History.InitialValues[read.Key])),
            FaultKind.InitialListMissed => (saw, "what precedes its own appends, if any, does not begin with the initial list "
                + labels.List(core.History.ListAt(core.History.InitialValues[read.Key]))),
            FaultKind.Interleaved or FaultKind.Torn => (saw, fault.Other is null
                ? $"from an element {Value()} on, that list is not made of whole transactions' appends"
                : $"{writer} appended {Appends()}, which must stand in the list once, together and in that order"),
            FaultKind.NonRepeatable => ($"{reader} read {labels.Setting(core[other])} and then {labels.Setting(read)}",
                "its own writes do not account for the change, and at this level its reads of one key must agree"),
            _ => ($"{writer} read {labels.Setting(core[other])}, and {saw}", Divergence(core.History, core[other], read, labels)),
        };
        return step;
    }

    private static string Divergence(History core, Op first, Op second, Labels labels)
    {
        var one = core.ListAt(first.Value);
        var other = core.ListAt(second.Value);
        var common = one.CommonPrefixLength(other);
        return $"element {common + 1} is {labels.Value(one[common])} in one and {labels.Value(other[common])} in the other, "
            + "but a list only grows at its end";
    }
}
