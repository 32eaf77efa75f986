namespace Counteroffer.Model.CustomerCapital;

/// <summary>A surprise to v or w.</summary>
/// <param name="Size">At first it multiplies them by one plus this.</param>
/// <param name="Reversion">The rate at which its log then fades. With 0 it lasts for good.</param>
internal sealed record Impulse(Shocked On, double Size, double Reversion)
{
    public double FactorAt(double time) => Math.Pow(1 + Size, Math.Exp(-Reversion * time));
}
