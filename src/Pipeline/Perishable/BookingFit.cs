using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Perishable;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>Searches and bookings against what an estimate expects at the observed prices and stocks.</summary>
internal static class BookingFit
{
    // Each figure is a ratio of two sums.
    private static readonly (string Name, Func<Sums, double> Of, Func<Sums, double> Per)[] Figures =
    [
        ("searches per market-day", sums => sums.Searches, sums => sums.Days),
        ("bookings per market-day", sums => sums.Bookings, sums => sums.Days),
        ("mean price paid", sums => sums.Revenue, sums => sums.Bookings),
        ("share of products on sale that sell out that day", sums => sums.SellOuts, sums => sums.OnSale),
    ];

    public static FitRow[] Of(BookingLikelihood likelihood, MomentEstimate estimate)
    {
        // The first figure is of searches.
        var figures = likelihood.Shape.UsesSearches ? Figures : Figures[1..];
        double[] FiguresAt(double[] values)
        {
            var sums = Expected(likelihood, values);
            return Array.ConvertAll(figures, figure => figure.Of(sums) / figure.Per(sums));
        }

        var observed = Observed(likelihood.Data);
        var expected = Expected(likelihood, estimate.Values);
        var inData = figures.Select(figure => (figure.Name, figure.Of(observed) / figure.Per(observed)));
        var rows = FitRow.Of([.. inData], FiguresAt, likelihood.Parameters, estimate);
        var markets = likelihood.Mass;
        return
        [
            .. rows.Zip(figures, (row, figure) =>
                row with
                {
                    Among = (figure.Per(observed) / markets, figure.Per(expected) / markets),
                }
            ),
        ];
    }

    private static Sums Observed(Bookings data)
    {
        var sums = new Sums();
        foreach (var (row, weight) in data.Rows)
        {
            sums.AddDay(weight, row.Searches);
            foreach (var j in Enumerable.Range(0, data.Goods.Count).Where(row.IsOnSale))
            {
                sums.AddProduct(weight, row.Prices[j], row.Booked[j], row.Booked[j] == row.Stocks[j] ? 1 : 0);
            }
        }

        return sums;
    }

    private static Sums Expected(BookingLikelihood likelihood, double[] values)
    {
        var sums = new Sums();
        var rates = likelihood.Rates(values);
        foreach (var (row, weight) in likelihood.Data.Rows)
        {
            rates.MoveTo(row);
            sums.AddDay(weight, likelihood.ExpectedSearches(rates));
            foreach (var j in Enumerable.Range(0, likelihood.Data.Goods.Count).Where(row.IsOnSale))
            {
                var (bookings, sellsOut) = CensoredPoisson.Expected(row.Stocks[j], rates.LogMean(j));
                sums.AddProduct(weight, row.Prices[j], bookings, sellsOut);
            }
        }

        return sums;
    }

    private sealed class Sums
    {
        public double Days { get; private set; }

        public double Searches { get; private set; }

        public double OnSale { get; private set; }

        public double Bookings { get; private set; }

        public double Revenue { get; private set; }

        public double SellOuts { get; private set; }

        public void AddDay(double weight, double searches)
        {
            Days += weight;
            Searches += weight * searches;
        }

        public void AddProduct(double weight, double price, double bookings, double sellsOut)
        {
            OnSale += weight;
            Bookings += weight * bookings;
            Revenue += weight * bookings * price;
            SellOuts += weight * sellsOut;
        }
    }
}
