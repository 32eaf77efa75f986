using System.Text.Json.Serialization;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.Checks;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Offers;

/// <summary>A firm's initial offer at one cost.</summary>
/// <param name="Lineup">The firms that it knows it faces; null if there is only one equilibrium.</param>
internal sealed record PricingPoint(string Firm, double Cost, double Price, double Markup, string? Lineup)
{
    /// <summary>
    /// Its reply to a shopper at that cost, before the cap. Null where that depends on rivals or is banned.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Reply { get; init; }
}

/// <summary>equilibrium.json for the offer game.</summary>
internal sealed record EquilibriumResult(
    bool Converged,
    double Residual,
    int Iterations,
    IReadOnlyList<PricingPoint> Pricing,
    IReadOnlyDictionary<string, double>? Outcomes,
    Certificate? Certificate,
    IReadOnlyList<string> Warnings
) : IStageResult
{
    // A longer table of prices would fill the console, and is left to its file.
    private const int MostPricesShown = 60;

    /// <summary>A lineup in words, such as "3 A + 1 B".</summary>
    public static string Label(OfferGame game, Lineup lineup)
    {
        var counts = lineup.Types.CountBy(type => type);
        return string.Join(" + ", counts.Select(count => Invariant($"{count.Value} {game.Firms[count.Key].Name}")));
    }

    public IEnumerable<Table> Tables()
    {
        yield return PricingTable();

        string[] columns = ["outcome", "value"];
        yield return new Table("equilibrium-outcomes.csv", "Outcomes per buyer", columns, OutcomeRows(inDetail: false))
        {
            IsShown = Outcomes is not null,
        };

        var details = OutcomeRows(inDetail: true);
        yield return new Table("equilibrium-details.csv", "Outcomes by kind of buyer and by firm", columns, details)
        {
            IsShown = false,
        };
    }

    public IEnumerable<string> Summary() =>
        Converged && Certificate is not null
            ? [Invariant($"Solved, with residual {Residual:0.0e0}."), CertificateText.Summary(Certificate)]
            : [];

    private Table PricingTable()
    {
        string[] columns = ["lineup", "firm", "cost", "price", "markup", "reply"];

        // The first and the last column are left out where they would be empty.
        var start = Pricing.Any(point => point.Lineup is not null) ? 0 : 1;
        var end = Pricing.Any(point => point.Reply is not null) ? columns.Length : columns.Length - 1;

        Cell[] Row(PricingPoint point)
        {
            Cell[] cells = [point.Lineup, point.Firm, point.Cost, point.Price, point.Markup, point.Reply];
            return cells[start..end];
        }

        var title = Converged ? "Initial offers" : "Initial offers where the solver stopped (not an equilibrium)";
        return new Table("equilibrium-pricing.csv", title, columns[start..end], Pricing.Select(Row))
        {
            IsShown = Pricing.Count <= MostPricesShown,
        };
    }

    private IEnumerable<Cell[]> OutcomeRows(bool inDetail)
    {
        if (Outcomes is null)
        {
            yield break;
        }

        foreach (var (key, value) in Outcomes)
        {
            // An outcome of one kind of buyer or one firm has a key such as "profit[A]".
            var isDetail = key.Contains('[');
            if (isDetail == inDetail)
            {
                yield return [key, value];
            }
        }
    }
}
