using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.Checks;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Offers;

/// <summary>A firm's initial offer at one cost.</summary>
/// <param name="Lineup">The firms that it knows it faces; null if there is only one equilibrium.</param>
internal sealed record PricingPoint(string Firm, double Cost, double Price, double Markup, string? Lineup);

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
        var lineups = Pricing.Any(point => point.Lineup is not null) ? 0 : 1;
        yield return new Table(
            "equilibrium-pricing.csv",
            Converged ? "Initial offers" : "Initial offers where the solver stopped (not an equilibrium)",
            [.. ((string[])["lineup", "firm", "cost", "price", "markup"]).Skip(lineups)],
            Pricing.Select(point =>
                new Cell[] { point.Lineup, point.Firm, point.Cost, point.Price, point.Markup }[lineups..]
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
