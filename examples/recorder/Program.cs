// Records an application's own transactions and checks them:  dotnet run --project examples/recorder
// Two threads deposit into one account, first with a lock around each transaction and then without.
using System.Collections.Concurrent;
using Serigraph;

Console.WriteLine($"with the lock: {Checker.Check(Deposits(locked: true)).Verdict}");
Console.WriteLine($"without it: {Checker.Check(Deposits(locked: false)).Verdict}");

static History Deposits(bool locked)
{
    var store = new ConcurrentDictionary<string, int> { ["balance"] = 100 };
    var sharedLock = new Lock();
    using var bothHaveRead = new Barrier(locked ? 1 : 2);

    using var recorder = new Recorder();
    recorder.SetInitial("balance", 100);

    Thread[] clients = [new(() => Deposit(10)), new(() => Deposit(25))];
    Array.ForEach(clients, client => client.Start());
    Array.ForEach(clients, client => client.Join());
    return recorder.ToHistory();

    void Deposit(int amount)
    {
        var session = recorder.OpenSession();
        session.Begin();
        lock (locked ? sharedLock : new Lock())
        {
            var balance = store["balance"];
            session.Read("balance", balance);
            bothHaveRead.SignalAndWait(); // Makes the race happen every time.
            session.Write("balance", balance + amount);
            store["balance"] = balance + amount;
        }
        session.Commit();
    }
}
