using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.CustomerCapital;

/// <summary>Sellers' lives, event by event. It first draws when and where each begins, and then follows each.</summary>
internal sealed class FirmLives
{
    // Any place in row 0 stands for a firm that has left.
    private const int Closed = 0;

    private readonly Population population;
    private readonly Economy economy;
    private readonly double[] growth;
    private readonly int width;
    private readonly SeededRandom random;

    // For each productivity, the one that a shock leads to. A lottery's total is the rate of shocks.
    private readonly Lottery[] shocks;

    private FirmLives(Population population, ulong seed)
    {
        this.population = population;
        economy = population.States.Economy;
        growth = population.Conduct.Growth;
        width = population.States.Width;
        random = new SeededRandom(seed);
        shocks = [.. population.States.Productivity.Rates.Select(rates => new Lottery(rates))];
    }

    /// <summary>Each firm's place in the tables on every date from 0 at which it has customers, firm by firm.</summary>
    /// <param name="population">Gives the conduct, the flow of entrants, and the firms at date 0.</param>
    /// <param name="firms">How many there are on a date, on average.</param>
    /// <param name="dates">How many dates.</param>
    /// <param name="period">The years between two.</param>
    /// <param name="seed">Decides every draw.</param>
    /// <param name="runUp">If positive, the economy instead starts empty this many years before date 0.</param>
    public static IEnumerable<(int Firm, int Date, int Place)> Panel(
        Population population,
        int firms,
        int dates,
        double period,
        ulong seed,
        double runUp = 0
    )
    {
        var lives = new FirmLives(population, seed);
        var births = lives.Births(firms, runUp, lastTime: (dates - 1) * period);
        for (var firm = 0; firm < births.Count; firm++)
        {
            var (time, place) = births[firm];
            var date = Math.Max(0, (int)Math.Ceiling(time / period));
            while (lives.HasCustomers(place) && date < dates)
            {
                // The firm stays where it is on every date before its next event.
                var eventRate = lives.EventRate(place);
                time += lives.Wait(eventRate);
                while (date < dates && date * period < time)
                {
                    yield return (firm, date, place);
                    date++;
                }

                place = lives.PlaceAfterEvent(place, eventRate);
            }
        }
    }

    // Incumbents and entrants both come in Poisson numbers, so that firms are independent.
    private List<(double Time, int Place)> Births(int firms, double runUp, double lastTime)
    {
        List<(double Time, int Place)> births = [];

        // The number of arrivals in one unit of time, at the rate `firms`, is Poisson with that mean.
        var incumbents = new Lottery(population.Sellers.Skip(width));
        for (var clock = Wait(firms); runUp == 0 && clock < 1; clock += Wait(firms))
        {
            births.Add((0, width + Pick(incumbents)));
        }

        var entrants = new Lottery(population.States.Entrants.Select((chance, z) => chance * growth[z]));
        var entryRate = firms * population.Entries / population.Incumbents;
        for (var time = Wait(entryRate) - runUp; time < lastTime; time += Wait(entryRate))
        {
            births.Add((time, width + Pick(entrants)));
        }

        return births;
    }

    private bool HasCustomers(int place) => place >= width;

    private double LossRate(int place) => place / width * economy.SeparationRate;

    private double EventRate(int place) =>
        growth[place] + LossRate(place) + economy.ExitRate + shocks[place % width].Total;

    // The firm gains a customer, loses one, closes or has a shock, with chances in proportion to their rates.
    private int PlaceAfterEvent(int place, double eventRate)
    {
        var draw = eventRate * random.NextUniform();
        if (draw < growth[place])
        {
            return place + width;
        }

        if (draw < growth[place] + LossRate(place))
        {
            return place - width;
        }

        var productivity = place % width;
        if (draw < eventRate - shocks[productivity].Total)
        {
            return Closed;
        }

        return place - productivity + Pick(shocks[productivity]);
    }

    private int Pick(Lottery lottery) => lottery.At(random.NextUniform());

    private double Wait(double rate) => random.NextExponential() / rate;
}
