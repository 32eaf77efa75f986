using Counteroffer.Data.Offers;
using Counteroffer.Model.Offers;
using Counteroffer.Model.Offers.OneRequest;
using static System.FormattableString;

namespace Counteroffer.Estimation.Offers.OneRequest;

/// <summary>Estimation where a buyer asks one firm.</summary>
internal sealed class OneRequestEstimation : ProtocolEstimation
{
    // About seven requests in ten bring an improvement.
    private const double ShareImproved = 0.7;

    public override Protocol Protocol => OneRequestProtocol.Instance;

    public override OfferGame Guess(OfferSample sample, OfferScales scales)
    {
        var chanceOfWinning = sample.Market.Lineups.Sum(lineup => lineup.Share / lineup.Size);
        var shareRecorded = sample.Specification.Recorded switch
        {
            RecordedRequests.All => 1,
            RecordedRequests.ImprovedOnly => ShareImproved,
            _ => ShareImproved * chanceOfWinning,
        };
        return StartValues.From(sample, scales, shareRecorded);
    }

    public override IOfferMoments Moments(OfferSample sample, OfferScales scales) =>
        new OneRequestMoments(sample, scales);

    public override string? Doubt(OfferReading reading) =>
        reading.SeemsTakenOnly
            ? Invariant($"Buyers took {reading.RequestsTaken} of the {reading.Requests} recorded external offers. ")
                + "One firm asked at random seldom wins so often. If buyers go back to every firm and only the offer "
                + "that they take is recorded, set \"protocol\": \"second-round\" under \"model\" and "
                + "\"recorded\": \"taken-only\" under \"data\"."
            : null;
}
