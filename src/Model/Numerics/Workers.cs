using System.Runtime.ExceptionServices;

namespace Counteroffer.Model.Numerics;

/// <summary>Independent jobs on several threads, with results and exceptions as if on one.</summary>
internal static class Workers
{
    public static T[] Map<T>(int count, int threads, Func<int, T> job)
    {
        if (threads <= 1 || count <= 1)
        {
            return [.. Enumerable.Range(0, count).Select(job)];
        }

        var results = new T[count];
        try
        {
            Parallel.For(0, count, new ParallelOptions { MaxDegreeOfParallelism = threads }, i => results[i] = job(i));
        }
        catch (AggregateException failure)
        {
            ExceptionDispatchInfo.Throw(failure.InnerExceptions[0]);
        }

        return results;
    }
}
