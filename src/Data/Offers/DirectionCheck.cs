using Counteroffer.Data.Tables;
using static System.FormattableString;

namespace Counteroffer.Data.Offers;

/// <summary>
/// Finds out whether "higherIsBetter" is set the wrong way round. External offers improve on initial ones, so most of
/// them would then seem worse. Ties say nothing of the direction.
/// </summary>
internal sealed class DirectionCheck
{
    private long better;
    private long worse;

    // The worse offer that comes first in the file, which the error shows.
    private (OfferRow Row, double Initial)? firstWorse;

    /// <summary>Compares a row's external price with the same firm's initial one.</summary>
    public void Add(in OfferRow row, double initial)
    {
        if (row.External < initial)
        {
            better++;
        }
        else if (row.External > initial)
        {
            worse++;
            if (firstWorse is null || row.Line <= firstWorse.Value.Row.Line)
            {
                firstWorse = (row, initial);
            }
        }
    }

    /// <summary>Stops if worse external offers outnumber better ones.</summary>
    public void RejectIfReversed(TableReader table, NameIndex buyers, PriceScale scale)
    {
        if (worse <= better)
        {
            return;
        }

        var (row, initial) = firstWorse!.Value;
        var side = scale.HigherIsBetter ? "below" : "above";
        var wanted = scale.HigherIsBetter ? "lower" : "higher";
        var setting = scale.HigherIsBetter ? "false" : "true";
        var (external, first) = Contrast.Of(scale.ToOffer(row.External), scale.ToOffer(initial), digits: 10);
        throw table.Error(
            row.Line,
            $"buyer {buyers[row.Buyer]}'s external offer ({external}) is {side} the initial one ({first}).\n"
                + $"If {wanted} offers are better for the buyer, set \"higherIsBetter\": {setting} under \"data\".\n"
                + Invariant($"Of the {worse + better} external offers that differ from the initial one, ")
                + Invariant($"{worse} are {side} it.")
        );
    }
}
