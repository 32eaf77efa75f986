using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers.Checks;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Offers;

/// <summary>What follows a search over the offer game.</summary>
internal static class OfferReview
{
    // A few offers beyond the model's range are to be expected. More than one in this many is worth a warning.
    private const int OffersPerToleratedOutlier = 1000;

    /// <summary>
    /// Reviews an estimate in four steps, and stops at the first that it fails:
    /// <list type="number">
    /// <item>Say how to read the parameters, which buyers were set aside, and which firms are too thin.</item>
    /// <item>If the search converged, solve its equilibrium again, from a cold start and then on finer grids.</item>
    /// <item>Certify that equilibrium on fresh draws.</item>
    /// <item>Write the implied costs, and compare familiar figures with the data's.</item>
    /// </list>
    /// </summary>
    public static EstimateReview Of(Stage stage, OfferProblem problem, MomentEstimate estimate)
    {
        List<string> notes = [.. problem.Map.Normalisations, .. Units(problem.Sample.Data.Scale)];
        List<string> warnings =
        [
            .. SetAside(problem.Sample),
            .. SmallFirmText.Warnings(problem),
            .. ControlWarnings.Of(problem.Sample),
        ];

        // An earlier estimate's costs must not pass for this one's.
        stage.Run.Folder.Delete(ImpliedCostFile.Name);
        if (!estimate.Converged)
        {
            return new EstimateReview(notes, warnings);
        }

        stage.Progress("checking the equilibrium at the estimate");
        var game = problem.Map.Game(estimate.Values);
        var seed = SeededRandom.Derive(stage.Seed, Streams.Certificate);
        var used = problem.Solver.Solve(game);
        var fine = problem.Solver.Finer(seed).Solve(game, used);
        if (!used.Converged || !fine.Converged)
        {
            const string NotFound =
                "The search converged, but its equilibrium was not found again from a cold start and on finer grids.";
            return new EstimateReview(notes, warnings) { Failure = NotFound };
        }

        // The certificate keeps one thread busy, so the others start on the fit table's buyers.
        var threads = stage.Run.Threads;
        var fitSeed = SeededRandom.Derive(stage.Seed, Streams.FamiliarFigures);
        var played = new Lazy<OfferData>(() => FamiliarFigures.Played(problem.Sample, fine, fitSeed, threads));
        if (threads > 1)
        {
            _ = Task.Run(() => played.Value);
        }

        var certificate = Certificate.Of(fine, used.MarkupGap(fine), seed, stage.Cancellation);
        var certificateJson = ResultJson.NodeOf(certificate);
        var failure = CertificateText.Objection(certificate.BestDeviation, CertificateText.Approximate);
        warnings.AddRange(Doubts(certificate, estimateStands: failure is null));
        if (failure is not null)
        {
            return new EstimateReview(notes, warnings)
            {
                Failure = $"The search converged, but the estimate cannot stand. {failure}",
                Certificate = certificateJson,
            };
        }

        notes.Add(CertificateText.Summary(certificate));
        stage.Progress("writing implied costs");
        var fit = new Lazy<FitRow[]>(() => FamiliarFigures.Of(problem.Sample, played.Value, threads));
        var (offers, outside) = ImpliedCostFile.Write(stage, problem.Sample, fine, whileSaving: () => _ = fit.Value);
        var outliers =
            $"{outside} of {offers} initial offers lie outside the model's range. "
            + $"They are flagged in {ImpliedCostFile.Name}.";
        if (outside > offers / OffersPerToleratedOutlier)
        {
            warnings.Add(outliers);
        }
        else if (outside > 0)
        {
            notes.Add(outliers);
        }

        return new EstimateReview(notes, warnings) { Certificate = certificateJson, Fit = fit.Value };
    }

    private static IEnumerable<string> Units(PriceScale scale)
    {
        if (!scale.IsPlain)
        {
            var minus = scale.HigherIsBetter ? "minus " : "";
            var logOf = scale.InLogs ? "the log of " : "";
            var meaning = scale.HigherIsBetter ? ": a firm with a lower cost can offer more" : "";
            yield return $"Parameters are in units of price, which is {minus}{logOf}the offer{meaning}.";
        }

        yield return "The moments are of prices that are standardised by the data's mean and standard deviation.";
    }

    public static IEnumerable<string> SetAside(OfferSample sample)
    {
        (int Count, string Reason)[] groups =
        [
            (sample.UnknownFirmBuyers, "met a firm that was not estimated"),
            (
                sample.LoneFirmBuyers,
                "had an offer from one firm only, and a lone firm has no best price without an outside option"
            ),
            (
                sample.FewFirmBuyers,
                $"had offers from fewer than the {sample.Specification.LeastFirms} firms that \"minFirms\" asks for"
            ),
            (sample.NonBuyers, "accepted nothing, and the model has no outside option"),
        ];
        return groups
            .Where(group => group.Count > 0)
            .Select(group =>
                group.Count == 1
                    ? $"1 buyer is set aside: he {group.Reason}."
                    : $"{group.Count} buyers are set aside: each {group.Reason}."
            );
    }

    private static IEnumerable<string> Doubts(Certificate certificate, bool estimateStands)
    {
        foreach (var caution in CertificateText.Cautions(certificate))
        {
            yield return caution;
        }

        if (estimateStands && CertificateText.Objection(certificate.BestDeviation) is { } slight)
        {
            yield return $"The equilibrium at the estimate is approximate, and not certified. {slight}";
        }

        if (certificate.MarkupError > Certificate.LargestMarkupError)
        {
            var percent = 100 * certificate.MarkupError;
            yield return Invariant($"At the estimate the solver's markups err by up to {percent:G2}%. ")
                + "Raise \"draws\" under \"estimate\".";
        }
    }
}
