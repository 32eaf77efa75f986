using Counteroffer.Data.Offers;
using Counteroffer.Model.Offers;
using static System.FormattableString;

namespace Counteroffer.Estimation.Offers;

/// <summary>Parameters that rest on so few buyers that their estimates are far from normal.</summary>
internal static class ThinEvidence
{
    // The limits come from docs/coverage.md. With 115 taken offers, 95% intervals of what rests on them cover 90% of
    // the time. With 25 buyers who do not ask, that of α covers 86%.
    private const int FewestRequestsForRate = 25;
    private const int FewestRequests = 250;
    private const int FewestNotAsking = 100;

    /// <summary>What is too thin, in a few words; or null.</summary>
    /// <param name="game">The estimated game.</param>
    public static string? Of(Parameter parameter, OfferGame game, OfferSample sample, OfferScales scales)
    {
        var kind = Parameter.KindOf(parameter.Name);
        if (kind == "alpha" && game.Shoppers is not null)
        {
            var notAsking = (1 - game.Lambda) * sample.Buyers.Length;
            return notAsking < FewestNotAsking ? Invariant($"only about {notAsking:0} buyers do not ask") : null;
        }

        // Where only taken offers are recorded, λ is no mere count of them.
        var isCounted = kind == "lambda" && sample.Specification.Recorded != RecordedRequests.TakenOnly;
        var fewest = isCounted ? FewestRequestsForRate : FewestRequests;
        var restsOnRequests = kind is "lambda" or "shopperAlpha" or "askedFirmBonus" or "costNews";
        return restsOnRequests && scales.Requests < fewest
            ? $"only {scales.Requests} buyers have an external offer"
            : null;
    }
}
