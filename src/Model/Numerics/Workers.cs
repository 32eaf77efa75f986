using System.Runtime.ExceptionServices;

namespace Counteroffer.Model.Numerics;

/// <summary>Independent jobs on several threads, with results and exceptions as if on one.</summary>
internal static class Workers
{
    public static T[] Map<T>(int count, int threads, Func<int, T> job)
    {
        var results = new T[count];
        For(count, threads, i => results[i] = job(i));
        return results;
    }

    public static void For(int count, int threads, Action<int> job)
    {
        if (threads <= 1 || count <= 1)
        {
            for (var i = 0; i < count; i++)
            {
                job(i);
            }

            return;
        }

        // Jobs differ much in length, so each thread takes the next one, and none is handed a whole range in advance.
        var taken = -1;
        void Work(int worker, ParallelLoopState loop)
        {
            while (!loop.IsExceptional && Interlocked.Increment(ref taken) is var i && i < count)
            {
                job(i);
            }
        }

        try
        {
            Parallel.For(0, Math.Min(threads, count), Work);
        }
        catch (AggregateException failure)
        {
            ExceptionDispatchInfo.Throw(failure.InnerExceptions[0]);
        }
    }
}
