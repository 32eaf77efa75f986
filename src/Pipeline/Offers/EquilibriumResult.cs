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
    /// <summary>Its reply to a shopper at that cost, before the cap; null where that depends on rivals or is banned.</summary>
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
    public static string Label(OfferGame game, Lineup lineup) =>
        string.Join(
            " + ",
            lineup.Types.CountBy(type => type).Select(count => Invariant($"{count.Value} {game.Firms[count.Key].Name}"))
        );

    public IEnumerable<Table> Tables()
    {
        // The first and the last column are left out where they would be empty.
        var first = Pricing.Any(point => point.Lineup is not null) ? 0 : 1;
        var shown = first..^(Pricing.Any(point => point.Reply is not null) ? 0 : 1);
        string[] header = ["lineup", "firm", "cost", "price", "markup", "reply"];
        yield return new Table(
            "equilibrium-pricing.csv",
            Converged ? "Initial offers" : "Initial offers where the solver stopped (not an equilibrium)",
            header[shown],
            Pricing.Select(point =>
                new Cell[]
                {
                    point.Lineup,
                    point.Firm,
                    point.Cost,
                    point.Price,
                    point.Markup,
                    point.Reply ?? double.NaN,
                }[shown]
            )
        )
        {
            IsShown = Pricing.Count <= 60,
        };
        yield return new Table(
            "equilibrium-outcomes.csv",
            "Outcomes per buyer",
            ["outcome", "value"],
            Rows(inDetail: false)
        )
        {
            IsShown = Outcomes is not null,
        };
        yield return new Table(
            "equilibrium-details.csv",
            "Outcomes by kind of buyer and by firm",
            ["outcome", "value"],
            Rows(inDetail: true)
        )
        {
            IsShown = false,
        };

        IEnumerable<Cell[]> Rows(bool inDetail) =>
            Outcomes
                ?.Where(pair => pair.Key.Contains('[') == inDetail)
                .Select(pair => new Cell[] { pair.Key, pair.Value })
            ?? [];
    }

    public IEnumerable<string> Summary() =>
        Converged && Certificate is not null
            ? [Invariant($"Solved, with residual {Residual:0.0e0}."), CertificateText.Summary(Certificate)]
            : [];
}
