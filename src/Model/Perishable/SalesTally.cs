namespace Counteroffer.Model.Perishable;

/// <summary>Expected sales, revenues and buyers' surplus so far.</summary>
internal sealed class SalesTally(int goods)
{
    public double[] Sales { get; } = new double[goods];

    public double[] Revenues { get; } = new double[goods];

    public double Surplus { get; set; }
}
