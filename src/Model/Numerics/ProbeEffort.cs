namespace Counteroffer.Model.Numerics;

/// <summary>How much work goes into the points of a finite difference.</summary>
/// <param name="Threads">The most to use. No result depends on it.</param>
/// <param name="IsRough">Whether two digits of the differences will do, as they do far from a minimum.</param>
/// <param name="IsForMeans">Whether only the mean moments are wanted, and not each unit's.</param>
internal readonly record struct ProbeEffort(int Threads, bool IsRough = false, bool IsForMeans = false);
