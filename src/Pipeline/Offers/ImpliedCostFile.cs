using System.Globalization;
using Counteroffer.Data;
using Counteroffer.Data.Tables;
using Counteroffer.Estimation.Offers;
using Counteroffer.Model.Offers;

namespace Counteroffer.Pipeline.Offers;

/// <summary>implied-costs.csv: one row for each initial offer in the estimation sample. The cost is the offer at which the firm would break even.</summary>
internal static class ImpliedCostFile
{
    public const string Name = "implied-costs.csv";

    /// <summary>Returns the number of rows, and of those that no cost explains.</summary>
    public static (int Offers, int Outside) Write(
        string path,
        OfferSample sample,
        Equilibrium equilibrium,
        CancellationToken cancellation
    )
    {
        var (data, offers, outside) = (sample.Data, 0, 0);
        string[] firms = [.. data.FirmNames.Select(CsvText.Field)];
        WholeFile.Write(path, file =>
        {
            using var text = new StreamWriter(file, bufferSize: 1 << 16, leaveOpen: true);
            text.Write("buyer,firm,initial_offer,cost,markup,flag\n");
            var (buyer, id) = (-1, "");
            Span<char> numbers = stackalloc char[128];
            foreach (var row in ImpliedCosts.Of(sample, equilibrium))
            {
                cancellation.ThrowIfCancellationRequested();
                (buyer, id) =
                    row.Buyer == buyer ? (buyer, id) : (row.Buyer, CsvText.Field(data.BuyerIds[row.Buyer]) + ",");
                var price = data.Prices[row.Offer] + (data.Shifts?[buyer] ?? 0);
                var (offer, cost) = (data.Scale.ToOffer(price), data.Scale.ToOffer(price - row.Markup));
                _ =
                    row.Range == OfferRange.Inside
                        ? numbers.TryWrite(
                            CultureInfo.InvariantCulture,
                            $",{offer:G12},{cost:G12},{row.Markup:G8},\n",
                            out var length
                        )
                        : numbers.TryWrite(
                            CultureInfo.InvariantCulture,
                            $",{offer:G12},,,{(row.Range == OfferRange.TooGood ? "better" : "worse")} than any in the model\n",
                            out length
                        );
                text.Write(id);
                text.Write(firms[data.Firms[row.Offer]]);
                text.Write(numbers[..length]);
                (offers, outside) = (offers + 1, outside + (row.Range == OfferRange.Inside ? 0 : 1));
            }
        });
        return (offers, outside);
    }
}
