using System.Globalization;
using Counteroffer.Data.Offers;
using Counteroffer.Data.Rows;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers;
using Counteroffer.Pipeline.Settings;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Offers;

/// <summary>The offer game's <c>simulate</c> block, and the file that it makes.</summary>
internal sealed class OfferSimulation
{
    private readonly GameSettings model;
    private readonly OfferDataSettings source;
    private readonly string file;

    // Each is the model with the changes of a scenario, and a share of the buyers on any scale.
    private readonly (OfferScenario Changes, double Share)[] segments;

    public OfferSimulation(SettingsBlock simulate, GameSettings model, OfferDataSettings source)
    {
        this.model = model;
        this.source = source;
        Buyers = simulate.Integer("buyers", 2000, min: 1, max: 20_000_000);
        var choices = simulate.Flag("choices", true);
        file = simulate.Text("file", "offers.csv");
        Recording = source.Recording(simulate.Number("buyerEffectSd", 0, NumberRange.NotNegative), choices);

        HashSet<string> taken = [];
        (OfferScenario, double) Segment(SettingsBlock block) =>
            (
                OfferScenario.Read(block, block.UniqueName(taken), model.Template.Protocol),
                block.Number("share", 1, NumberRange.Positive)
            );
        segments = [.. simulate.Blocks("segments").Select(Segment)];
        if (segments.Length > 0 && source.Layout.Rules.Segment is null)
        {
            throw simulate.Error("segments", "needs a column for their names. Give it as \"segment\" under \"data\".");
        }
    }

    public int Buyers { get; }

    public Recording Recording { get; }

    public bool HasSegments => segments.Length > 0;

    public SimulationResult Run(Stage stage, OfferSolving solving)
    {
        var (game, market) = model.Complete();
        List<Equilibrium> solved = [];
        foreach (var changes in segments.Select(segment => segment.Changes).DefaultIfEmpty(new("all")))
        {
            changes.Check(game, market, costLevelIsKnown: true, isKnown: _ => true);
            var changed = changes.Apply(game, market);
            var (result, equilibrium) = solving.Solve(stage, changed.Game, changed.Market);
            if (!result.Converged)
            {
                string Placed(string warning) => HasSegments ? Segments.Segment.About(changes.Name, warning) : warning;
                return SimulationResult.Failed(stage, [.. result.Warnings.Select(Placed)]);
            }

            solved.Add(equilibrium);
        }

        void Write() => source.Write(stage, stage.Run.Folder.PathOf(file), DrawAll(stage, solved), Recording);

        return SimulationResult.Write(stage, Buyers, $"Simulated {Buyers} buyers into {file}.", [file], Write);
    }

    private OfferData DrawAll(Stage stage, List<Equilibrium> solved)
    {
        stage.Progress("drawing buyers");
        var seed = SeededRandom.Derive(stage.Seed, Streams.Simulation);
        if (!HasSegments)
        {
            return Draw(stage, solved[0], Buyers, seed);
        }

        var total = segments.Sum(segment => segment.Share);
        int BuyersBefore(int s) => (int)Math.Round(Buyers * segments.Take(s).Sum(segment => segment.Share) / total);
        var ofSegments = SeededRandom.Derive(seed, Streams.Segments);
        OfferData DrawSegment(Equilibrium equilibrium, int s) =>
            Draw(stage, equilibrium, BuyersBefore(s + 1) - BuyersBefore(s), SeededRandom.Derive(ofSegments, s));
        return Joined([.. solved.Select(DrawSegment)]);
    }

    // The firms get the names by which an estimate will find their groups again.
    private OfferData Draw(Stage stage, Equilibrium equilibrium, int buyers, ulong seed)
    {
        var (data, typeOfFirm) = SyntheticOffers.Draw(equilibrium, buyers, seed, stage.Cancellation);
        var names = new string[typeOfFirm.Length];
        List<string> groups = [.. model.Template.Firms.Select(firm => firm.Name)];
        foreach (
            var members in Enumerable
                .Range(0, names.Length)
                .GroupBy(firm => equilibrium.Game.Firms[typeOfFirm[firm]].Name)
        )
        {
            var own = groups.IndexOf(members.Key) is >= 0 and var group
                ? model.Groups.MembersOf(group, members.Count())
                : SyntheticOffers.FirmNames(members.Key, members.Count());
            foreach (var (firm, name) in members.Zip(own))
            {
                names[firm] = name;
            }
        }

        return data with
        {
            FirmNames = names,
        };
    }

    private OfferData Joined(OfferData[] parts)
    {
        List<string> firms = [.. parts.SelectMany(part => part.FirmNames).Distinct()];
        List<int> starts = [0];
        foreach (var part in parts)
        {
            var before = starts[^1];
            starts.AddRange(part.Starts.Skip(1).Select(start => before + start));
        }

        return new OfferData
        {
            BuyerIds = [.. Enumerable.Range(1, Buyers).Select(id => id.ToString(CultureInfo.InvariantCulture))],
            FirmNames = firms,
            Starts = [.. starts],
            Firms = [.. parts.SelectMany(part => part.Firms.Select(firm => firms.IndexOf(part.FirmNames[firm])))],
            Prices = [.. parts.SelectMany(part => part.Prices)],
            Asked = [.. parts.SelectMany(part => part.Asked)],
            ExternalPrices = [.. parts.SelectMany(part => part.ExternalPrices)],
            Accepted = [.. parts.SelectMany(part => part.Accepted!)],
            Traits = UnitTraits.None with
            {
                Segments = [.. parts.SelectMany((part, s) => Enumerable.Repeat(s, part.Buyers))],
                SegmentNames = [.. segments.Select(segment => segment.Changes.Name)],
            },
        };
    }
}
