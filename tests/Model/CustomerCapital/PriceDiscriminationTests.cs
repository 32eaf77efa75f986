using Counteroffer.Model.CustomerCapital;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Tests.CustomerCapital;

public sealed class PriceDiscriminationTests
{
    private static readonly Economy Economy = new()
    {
        Sizes = 15,
        ProductivityPoints = 3,
        EntryCost = 1,
        CostCurvature = 1.3,
        SeparationRate = 0.3,
        ExitRate = 0.2,
    };

    private static readonly Population Uniform = Population.StationaryIn(Economy)!;

    [Fact]
    public void LastingDiscountsAreThoseOfSellersWhoArePlayedCustomerByCustomer()
    {
        var exact = PriceDiscrimination.Of(Uniform, Discrimination.LastingDiscount);
        var lives = Lives(count: 40_000);
        var customerYears = (Life life) => life.CustomerYears;
        var meanPrice = lives.Sum(life => life.Revenue) / lives.Sum(customerYears);

        AssertRatio(
            exact.Population.Mean(i => exact.Population.Prices[i]),
            lives,
            life => life.MeanPrices,
            life => life.Years
        );
        AssertRatio(exact.VarianceWithin, lives, life => life.Deviations, customerYears);
        AssertRatio(
            exact.Variance,
            lives,
            life => life.Squares - (2 * meanPrice * life.Revenue) + (meanPrice * meanPrice * life.CustomerYears),
            customerYears
        );

        // At these prices entry still just pays.
        var entries = Uniform.Entries / Uniform.Entering;
        AssertRatio(Economy.EntryCost / entries, lives, life => life.DiscountedProfit, _ => 1);
    }

    [Fact]
    public void EntryJustPaysWithSigningBonusesAndNotAtAPriceOfV()
    {
        var states = Uniform.States;
        var conduct = Uniform.Conduct;
        double Bonuses(int i) => conduct.Growth[i] > 0 ? conduct.Growth[i] * conduct.CustomerGain(i + states.Width) : 0;
        double EntrantsReturn(double price)
        {
            var profits = states.Table(i => (states.SizeOf(i) * price) - states.Costs[i] - Bonuses(i));
            var values = new SizeChain(states, conduct.Growth, Economy.DiscountRate + Economy.ExitRate).Value(profits);
            return states.OverEntrants(0, i => (conduct.Growth[i] * values[i + states.Width]) - Bonuses(i));
        }

        var exact = PriceDiscrimination.Of(Uniform, Discrimination.SigningBonus);
        var bonuses = Uniform.Sellers.Select((sellers, i) => sellers * Bonuses(i)).Sum();
        var recruits = Uniform.Sellers.Select((sellers, i) => sellers * conduct.Growth[i]).Sum();

        Assert.Equal(Economy.EntryCost, EntrantsReturn(exact.Population.Prices[states.Width]), 1e-8);
        Assert.InRange(EntrantsReturn(Economy.Utility), 1.2 * Economy.EntryCost, double.MaxValue);
        Assert.Equal(bonuses / recruits, exact.Bonus, 1e-10);
    }

    // Within four standard errors, which must be small enough to tell.
    private static void AssertRatio(double exact, Life[] lives, Func<Life, double> top, Func<Life, double> bottom)
    {
        var ratio = lives.Sum(top) / lives.Sum(bottom);
        var se = Math.Sqrt(lives.Sum(life => Math.Pow(top(life) - (ratio * bottom(life)), 2))) / lives.Sum(bottom);
        Assert.InRange(se, 0, 0.02 * Math.Abs(exact));
        Assert.Equal(exact, ratio, 4 * se);
    }

    private static Life[] Lives(int count)
    {
        var random = new SeededRandom(1);
        var entrants = new Lottery(Uniform.States.Entrants.Select((chance, z) => chance * Uniform.Conduct.Growth[z]));
        return [.. Enumerable.Range(0, count).Select(_ => Play(entrants.At(random.NextUniform()), random))];
    }

    private static Life Play(int z, SeededRandom random)
    {
        const double R = 0.05;
        var states = Uniform.States;
        var inactive = Uniform.Conduct.InactiveValues();
        var promises = Uniform.Conduct.Promises(inactive);

        // B.2, for a promise that never changes.
        double PriceFor(double promise) =>
            Economy.Utility - (R * promise) + ((Economy.ExitRate + Economy.SeparationRate) * (inactive[0] - promise));

        List<double> prices = [PriceFor(promises[states.Width + z])];
        var life = new Life();
        while (prices.Count > 0)
        {
            var place = (prices.Count * states.Width) + z;
            double[] rates = [Uniform.Conduct.Growth[place], prices.Count * Economy.SeparationRate, Economy.ExitRate];
            var events = new Lottery(rates.Concat(states.Productivity.Rates[z]));
            var wait = random.NextExponential() / events.Total;
            var mean = prices.Average();
            var annuity = (Math.Exp(-R * life.Years) - Math.Exp(-R * (life.Years + wait))) / R;
            life.DiscountedProfit += annuity * (prices.Sum() - states.Costs[place]);
            life.Years += wait;
            life.CustomerYears += wait * prices.Count;
            life.MeanPrices += wait * mean;
            life.Revenue += wait * prices.Sum();
            life.Squares += wait * prices.Sum(price => price * price);
            life.Deviations += wait * prices.Sum(price => (price - mean) * (price - mean));
            switch (events.At(random.NextUniform()))
            {
                case 0:
                    prices.Add(PriceFor(promises[place + states.Width]));
                    break;
                case 1:
                    prices.RemoveAt((int)(prices.Count * random.NextUniform()));
                    break;
                case 2:
                    prices.Clear();
                    break;
                case var shock:
                    z = shock - rates.Length;
                    break;
            }
        }

        return life;
    }

    // Each is an integral over one seller's life.
    private record struct Life(
        double Years,
        double CustomerYears,
        double MeanPrices,
        double Revenue,
        double Squares,
        double Deviations,
        double DiscountedProfit
    );
}
