namespace Counteroffer.Estimation;

/// <summary>
/// Which estimator is used. A saved job is finished by the one that it began with, so that its replicates are all of
/// one kind. docs/bootstrap.md says how they differ.
/// </summary>
internal enum Edition
{
    /// <summary>The estimator of release 1.0.0. Its estimates must never change.</summary>
    First = 1,

    /// <summary>The estimator of all new work.</summary>
    Second = 2,
}
