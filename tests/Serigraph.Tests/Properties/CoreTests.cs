using Serigraph.Tests.Oracle;

namespace Serigraph.Tests.Properties;

public class CoreTests
{
    [Fact]
    public void Cores_of_small_histories_are_closed_and_minimal() => Property.ForAll(800, Generator.Small, HasSoundCores);

    [Fact]
    public void Cores_of_saturated_histories_are_closed_and_minimal() => Property.ForAll(150, Generator.Saturated, HasSoundCores);

    [Fact]
    public void Cores_of_tangled_histories_are_closed_and_minimal() => Property.ForAll(10, Generator.Tangled, HasSoundCores);

    [Fact]
    public void Cores_of_medium_histories_are_closed_and_minimal() =>
        Property.ForAll(60, seed => Generator.Medium(seed, Generator.AnyLevel(new(seed)), 40), HasSoundCores);

    private static void HasSoundCores(Sketch history)
    {
        var loaded = history.Load();
        foreach (var question in Question.AllFor(history))
        {
            if (loaded.Ask(question) is not { Verdict: Verdict.Violated } result)
                continue;
            var core = Sketch.Of(result.Explain(Engine.Defaults.Timeout).Core);

            // A core too large for the oracle is left to the checker, which the other tests hold to the oracle.
            bool Satisfies(Sketch part) =>
                part.Txns.Length <= 8 ? Exhaustive.Satisfies(part, question) : part.Load().Ask(question).Verdict == Verdict.Satisfied;
            var failure = Record.Exception(() =>
            {
                CoreRules.AssertPartOf(history, core, question);
                CoreRules.AssertClosed(history, core);
                Assert.False(Satisfies(core), "The core is no violation.");
                if (!history.RepeatsListElements)
                    CoreRules.AssertMinimal(core, Satisfies);
            });
            Assert.True(failure is null, $"{question}: {failure?.Message}\nCore:\n{core}");
        }
    }
}
