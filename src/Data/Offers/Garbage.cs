namespace Counteroffer.Data.Offers;

/// <summary>
/// Keeps peak memory down on large data. Left alone, the runtime holds what one step has discarded while the next asks
/// for more.
/// </summary>
internal static class Garbage
{
    // From this many offers on, a step leaves enough behind to be worth the moment that a full collection takes.
    private const int ManyOffers = 2_000_000;

    /// <summary>Frees memory for a step that makes the same arrays again, which is quicker than releasing it.</summary>
    public static void CollectAfter(int offers)
    {
        if (offers >= ManyOffers)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: true, compacting: false);
        }
    }

    /// <summary>Hands unused memory back to the system, if the last step worked on many offers.</summary>
    public static void ReleaseAfter(int offers)
    {
        if (offers >= ManyOffers)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }
    }
}
