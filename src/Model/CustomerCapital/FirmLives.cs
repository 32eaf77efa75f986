using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.CustomerCapital;

/// <summary>Sellers' lives, event by event.</summary>
internal static class FirmLives
{
    /// <summary>Each firm's place in the tables on every date from 0 at which it has customers, firm after firm.</summary>
    /// <param name="population">Gives the conduct, the flow of entrants, and the firms at date 0 unless there is a run-up.</param>
    /// <param name="firms">How many there are on a date, on average.</param>
    /// <param name="dates">How many dates.</param>
    /// <param name="period">The years between two.</param>
    /// <param name="seed">Decides every draw.</param>
    /// <param name="runUp">If positive, the economy starts empty this many years before date 0.</param>
    public static IEnumerable<(int Firm, int Date, int Place)> Panel(
        Population population,
        int firms,
        int dates,
        double period,
        ulong seed,
        double runUp = 0
    )
    {
        var (states, growth, economy, width, random) = (
            population.States,
            population.Conduct.Growth,
            population.States.Economy,
            population.States.Width,
            new SeededRandom(seed)
        );
        var (incumbents, entrants) = (
            new Lottery(population.Sellers.Skip(width)),
            new Lottery(states.Entrants.Select((chance, z) => chance * growth[z]))
        );
        var shocks = states.Productivity.Rates.Select(rates => new Lottery(rates)).ToArray();
        int Pick(Lottery lottery) => lottery.At(random.NextUniform());
        double Wait(double rate) => random.NextExponential() / rate;

        // Both kinds of firm come in Poisson numbers, so that firms are independent.
        List<(double Time, int Place)> births = [];
        for (var share = Wait(firms); runUp == 0 && share < 1; share += Wait(firms))
        {
            births.Add((0, width + Pick(incumbents)));
        }

        var entry = firms * population.Entries / population.Incumbents;
        for (var time = Wait(entry) - runUp; time < (dates - 1) * period; time += Wait(entry))
        {
            births.Add((time, width + Pick(entrants)));
        }

        foreach (var (firm, birth) in births.Index())
        {
            var (time, place) = birth;
            for (var date = Math.Max(0, (int)Math.Ceiling(time / period)); place >= width && date < dates; )
            {
                var (loss, shock) = (place / width * economy.SeparationRate, shocks[place % width]);
                var rate = growth[place] + loss + economy.ExitRate + shock.Total;
                for (time += Wait(rate); date < dates && date * period < time; date++)
                {
                    yield return (firm, date, place);
                }

                var draw = rate * random.NextUniform();
                place =
                    draw < growth[place] ? place + width
                    : draw < growth[place] + loss ? place - width
                    : draw < rate - shock.Total ? 0
                    : place - (place % width) + Pick(shock);
            }
        }
    }
}
