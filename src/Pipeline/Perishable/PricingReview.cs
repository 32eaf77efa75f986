using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Perishable;
using Counteroffer.Pipeline.Stages;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>The <see cref="PricingChecks"/> of an estimate without searches, as figures and in words.</summary>
internal sealed class PricingReview(BookingLikelihood likelihood, MomentEstimate estimate, int threads)
{
    // A test rejects beyond this many standard errors, which is the 0.1% level that the J test has.
    private const double Critical = 3.29;

    // The tests take the estimate as exact, so with nearly exact prices a trifling gap could pass for a rejection.
    private const double LeastGap = 0.1;

    private readonly (string What, Response? Found)[] responses =
    [
        ("bookings to prices", PricingChecks.OfBookings(likelihood, estimate.Values)),
        ("prices to scarcity", PricingChecks.OfPrices(likelihood, estimate.Values, threads)),
    ];

    private IEnumerable<(string What, Response Found)> Tested =>
        responses.Where(one => one.Found is not null).Select(one => (one.What, one.Found!));

    public IEnumerable<FitRow> Rows() =>
        Tested.Select(one => new FitRow(
            $"response of {one.What} within a day",
            one.Found.Strength,
            1,
            double.NaN,
            double.NaN
        )
        {
            Among = (double.NaN, double.NaN),
        });

    public IEnumerable<string> Notes() =>
        responses.Select(one =>
            one.Found is { } found
                ? $"Among markets on the same day, {Words(one.What, found)}."
                : $"The response of {one.What} cannot be tested, since markets on the same day differ too little."
        );

    /// <summary>Null unless a test rejects.</summary>
    public string? Rejection()
    {
        static bool Rejects(Response found) => Math.Abs(found.Strength - 1) > Math.Max(LeastGap, Critical * found.Se);
        string[] failed = [.. Tested.Where(one => Rejects(one.Found)).Select(one => Words(one.What, one.Found))];
        return failed.Length == 0
            ? null
            : "The data reject optimal pricing for one known demand, which is what gives the price sensitivity: "
                + $"{string.Join(", and ", failed)}. Markets may differ in demand that firms see and the data do not.";
    }

    private static string Words(string what, Response found) =>
        Invariant(
            $"the response of {what} is {found.Strength:0.00} times the model's (standard error {found.Se:0.00})"
        );
}
