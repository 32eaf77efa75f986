using System.Text.Json;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Numerics;
using Counteroffer.Model.Offers.Checks;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Offers;

/// <summary>What follows a search over the offer game: the certificate, implied costs, and what the reader must be told.</summary>
internal static class OfferReview
{
    public static EstimateReview Of(Stage stage, OfferProblem problem, MomentEstimate estimate)
    {
        var (notes, warnings) = (problem.Map.Normalisations.ToList(), SetAside(problem.Sample).ToList());
        if (problem.Sample.Data.Scale is { IsPlain: false } scale)
        {
            var price = (scale.HigherIsBetter ? "minus " : "") + (scale.InLogs ? "the log of " : "");
            notes.Add(
                $"Parameters are in units of price, which is {price}the offer{(scale.HigherIsBetter ? ": a firm with a lower cost can offer more" : "")}."
            );
        }

        notes.Add("The moments are of prices that are standardised by the data's mean and standard deviation.");
        var costFile = stage.Run.Folder.PathOf(ImpliedCostFile.Name);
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
            return new EstimateReview(notes, warnings)
            {
                Failure =
                    "The search converged, but its equilibrium was not found again from a cold start and on finer grids.",
            };
        }

        var certificate = Certificate.Of(fine, used.MarkupGap(fine), seed, stage.Cancellation);
        var failure = CertificateText.Objection(certificate.BestDeviation, CertificateText.Approximate);
        warnings.AddRange(CertificateText.Cautions(certificate));
        if (failure is null && CertificateText.Objection(certificate.BestDeviation) is { } slight)
        {
            warnings.Add($"The equilibrium at the estimate is approximate, and not certified. {slight}");
        }

        if (certificate.MarkupError > Certificate.LargestMarkupError)
        {
            warnings.Add(
                Invariant(
                    $"At the estimate the solver's markups err by up to {100 * certificate.MarkupError:G2}%. Raise \"draws\" under \"estimate\"."
                )
            );
        }

        if (failure is null)
        {
            notes.Add(CertificateText.Summary(certificate));
            stage.Progress("writing implied costs");
            var (offers, outside) = ImpliedCostFile.Write(costFile, problem.Sample, fine, stage.Cancellation);
            var sentence =
                $"{outside} of {offers} initial offers lie outside the model's range. They are flagged in {ImpliedCostFile.Name}.";
            (outside > offers / 1000 ? warnings : notes).AddRange(outside > 0 ? [sentence] : []);
        }

        return new EstimateReview(notes, warnings)
        {
            Failure = failure is null ? null : $"The search converged, but the estimate cannot stand. {failure}",
            Certificate = JsonSerializer.SerializeToNode(certificate, ResultJson.Options),
            Fit = failure is null
                ? FamiliarFigures.Of(problem.Sample, fine, SeededRandom.Derive(stage.Seed, Streams.FamiliarFigures))
                : null,
        };
    }

    private static IEnumerable<string> SetAside(OfferSample sample)
    {
        if (sample.LoneFirmBuyers > 0)
        {
            yield return $"{sample.LoneFirmBuyers} buyers with an offer from one firm only are set aside: without an outside option a lone firm has no best price.";
        }

        if (sample.FewFirmBuyers > 0)
        {
            yield return $"{sample.FewFirmBuyers} buyers with offers from fewer than {sample.Specification.LeastFirms} firms are set aside, as \"minFirms\" asks.";
        }

        if (sample.NonBuyers > 0)
        {
            yield return $"{sample.NonBuyers} buyers who accepted nothing are set aside, because the model has no outside option.";
        }
    }
}
