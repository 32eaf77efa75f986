using Counteroffer.Data.Offers;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Offers.OneRequest;
using Counteroffer.Estimation.Offers.SecondRound;
using Counteroffer.Model.Offers;

namespace Counteroffer.Estimation.Offers;

/// <summary>The moments that one protocol matches in one sample.</summary>
internal interface IOfferMoments
{
    IReadOnlyList<string> Names { get; }

    /// <summary>
    /// Whether the time that <see cref="Expected"/> takes falls with its draws, and not only with lineups.
    /// </summary>
    bool GainFromFewerDraws => false;

    /// <summary>One row of moments for each of some buyers, who are the sample's or were played in its image.</summary>
    double[][] Observed(OfferData data, int[] buyers);

    /// <summary>The model's side of the moments, on these draws.</summary>
    ExpectedMoments Expected(DrawPlan plan);
}

/// <summary>What a protocol brings to estimation. The parameters, the sample and the search are shared.</summary>
internal abstract class ProtocolEstimation
{
    /// <summary>Every protocol. This is the one place that lists them.</summary>
    public static IReadOnlyList<ProtocolEstimation> All { get; } =
    [new OneRequestEstimation(), new SecondRoundEstimation()];

    public abstract Protocol Protocol { get; }

    /// <summary>
    /// The only external offers that it can speak of, whatever else a file holds; null if it takes any.
    /// </summary>
    public virtual RecordedRequests? Reads => null;

    /// <inheritdoc cref="MomentProblem.RefitsFirstStep"/>
    public virtual bool RefitsFirstStep => true;

    public static ProtocolEstimation Of(Protocol protocol) => All.Single(one => one.Protocol == protocol);

    /// <summary>A rough game read off the data, for whatever start values the user leaves open.</summary>
    public abstract OfferGame Guess(OfferSample sample, OfferScales scales);

    public abstract IOfferMoments Moments(OfferSample sample, OfferScales scales);

    /// <summary>Why these data call for another protocol, or null.</summary>
    public virtual string? Doubt(OfferReading reading) => null;
}
