using System.Globalization;
using Counteroffer.Data.Offers;
using Counteroffer.Data.Tables;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Offers;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Offers;

/// <summary>
/// implied-costs.csv: one row for each initial offer in the estimation sample. The cost is the offer at which the firm
/// would break even.
/// </summary>
internal static class ImpliedCostFile
{
    public const string Name = "implied-costs.csv";

    // There may be millions of rows, so they are written in large pieces and without a string for each.
    private const int BufferSize = 1 << 16;

    // Three numbers, or one and a flag, take fewer characters than this.
    private const int LongestRowEnd = 128;

    /// <summary>Returns the number of rows, and of those that no cost explains.</summary>
    public static (int Offers, int Outside) Write(Stage stage, OfferSample sample, Equilibrium equilibrium)
    {
        var data = sample.Data;
        var offers = 0;
        var outside = 0;
        string[] firmFields = [.. data.FirmNames.Select(CsvText.Field)];
        stage.WriteCsv(Name, file =>
        {
            using var text = new StreamWriter(file, bufferSize: BufferSize, leaveOpen: true);
            text.Write("buyer,firm,initial_offer,cost,markup,flag\n");

            // A buyer's rows come together, so the buyer's field is made once for all of them.
            var buyer = -1;
            var buyerField = "";
            Span<char> rowEnd = stackalloc char[LongestRowEnd];
            foreach (var row in ImpliedCosts.Of(sample, equilibrium))
            {
                stage.Cancellation.ThrowIfCancellationRequested();
                if (row.Buyer != buyer)
                {
                    buyer = row.Buyer;
                    buyerField = CsvText.Field(data.BuyerIds[buyer]) + ",";
                }

                var length = FormatRowEnd(data, row, rowEnd);
                text.Write(buyerField);
                text.Write(firmFields[data.Firms[row.Offer]]);
                text.Write(rowEnd[..length]);
                offers++;
                if (row.Range != OfferRange.Inside)
                {
                    outside++;
                }
            }
        });
        return (offers, outside);
    }

    /// <summary>Puts all that follows the firm's name into the buffer, and returns its length.</summary>
    private static int FormatRowEnd(OfferData data, ImpliedMarkup row, Span<char> buffer)
    {
        // What the controls took out of the price is put back.
        var price = data.Prices[row.Offer] + (data.Shifts?[row.Buyer] ?? 0);
        var offer = data.Scale.ToOffer(price);
        var culture = CultureInfo.InvariantCulture;
        int length;
        if (row.Range == OfferRange.Inside)
        {
            var cost = data.Scale.ToOffer(price - row.Markup);
            buffer.TryWrite(culture, $",{offer:G12},{cost:G12},{row.Markup:G8},\n", out length);
        }
        else
        {
            var side = row.Range == OfferRange.TooGood ? "better" : "worse";
            buffer.TryWrite(culture, $",{offer:G12},,,{side} than any in the model\n", out length);
        }

        return length;
    }
}
