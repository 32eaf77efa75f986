namespace Counteroffer.Model.Perishable;

/// <summary>
/// The pricing game of one state and instant. Under nested logit demand a seller adds one markup to all its own scarcity effects,
/// so there is one unknown for each seller. An instance holds its workings, and serves one thread.
/// </summary>
internal sealed class StageGame(Season season, int[] sellerOf, int sellers, double tolerance = 1e-7)
{
    private const int MaxIterations = 300;
    private const double Negligible = -200;

    // Newton's error after a step this small, in logit units, is about its square.
    private readonly double lastStep = Math.Sqrt(tolerance / 10);

    private readonly double[] utilities = [.. season.Goods.Select(good => good.Utility)];
    private readonly double[] jacobian = new double[sellers * sellers], step = new double[sellers], held = new double[sellers], trial = new double[sellers];
    private readonly double spread = 1 - season.Nesting;

    public bool[] OnSale { get; } = new bool[sellerOf.Length];

    /// <summary>By seller and then good: what the seller loses when that good is sold.</summary>
    public double[] Scarcity { get; } = new double[sellers * sellerOf.Length];

    public double[] Prices { get; } = new double[sellerOf.Length];

    public double[] Shares { get; } = new double[sellerOf.Length];

    /// <summary>One buyer's expected surplus, in money.</summary>
    public double Surplus { get; private set; }

    /// <summary>Sets prices, shares and surplus from the sellers' markups, and returns the chance of any sale.</summary>
    public double Post(ReadOnlySpan<double> markups, double alpha)
    {
        var (prices, shares, inside, best) = (Prices, Shares, 0.0, double.NegativeInfinity);
        for (var j = 0; j < prices.Length; j++)
        {
            prices[j] = OnSale[j] ? Scarcity[(sellerOf[j] * prices.Length) + j] + markups[sellerOf[j]] : 0;
            shares[j] = OnSale[j] ? utilities[j] - (alpha * prices[j]) : double.NegativeInfinity;
            best = shares[j] > best ? shares[j] : best;
        }

        // Nobody buys either way, but the shares of what is bought must not underflow.
        for (var j = 0; best < Negligible && j < shares.Length; j++)
        {
            shares[j] += OnSale[j] ? Negligible - best : 0;
        }

        Surplus = NestedDemand.Shares(shares, season.Nesting, shares) / alpha;
        foreach (var share in shares)
        {
            inside += share;
        }

        return inside;
    }

    /// <summary>Moves the markups to an equilibrium. False if none is near, or if the Jacobian there has changed sign, as it does past a fold.</summary>
    public bool Solve(Span<double> markups, double alpha)
    {
        var (slope, reach, before) = (alpha / spread, 1.0, 0.0);
        for (var iteration = 0; iteration < MaxIterations; iteration++)
        {
            var inside = Post(markups, alpha);
            if (inside == 0)
            {
                return true;
            }

            Linearise(markups, alpha, inside);
            var (determinant, largest) = (Eliminate(), 0.0);
            foreach (var move in step)
            {
                largest = Math.Abs(move) <= Math.Abs(largest) ? largest : move;
            }

            // Steps may lengthen while they keep their direction, and shorten when they turn back.
            var size = slope * Math.Abs(largest);
            (reach, before) = (largest * before > 0 ? 1.4 * reach : largest * before < 0 ? 0.5 * Math.Min(reach, slope * Math.Abs(before)) : reach, largest);

            for (var f = 0; f < sellers; f++)
            {
                markups[f] += size > Math.Max(reach, lastStep) ? step[f] * reach / size : step[f];
            }

            if (size < lastStep)
            {
                Follow(alpha, inside);
                return determinant > 0;
            }
        }

        return false;
    }

    /// <summary>Searches for another equilibrium, from starts at which each seller in turn undercuts the rest. Spoils the posted prices.</summary>
    public bool HasAnother(ReadOnlySpan<double> markups, double alpha)
    {
        Post(markups, alpha);
        double[] known = [.. Prices];
        var reach = Enumerable.Range(0, Scarcity.Length).Max(i => sellerOf[i % known.Length] == i / known.Length ? 0 : Math.Abs(Scarcity[i]));

        // Without sizeable competitor effects it is nearly a static logit game, which has one equilibrium.
        for (var low = 0; low < sellers && reach * alpha > spread; low++)
        {
            for (var f = 0; f < sellers; f++)
            {
                trial[f] = (spread / alpha) + (f == low ? 0 : reach);
            }

            if (Solve(trial, alpha) && Prices.Zip(known).Any(pair => alpha * Math.Abs(pair.First - pair.Second) > 1e-3))
            {
                return true;
            }
        }

        return false;
    }

    // Seller f's condition is markup = (1 − σ)/α + c·B, where B is its gain from the average inside sale and c = σ + (1 − σ)·inside.
    private void Linearise(ReadOnlySpan<double> markups, double alpha, double inside)
    {
        var (shares, goods, perSale, weight) = (Shares, Shares.Length, 1 / inside, season.Nesting + (spread * inside));
        var (pull, drift) = (weight * alpha / spread, spread * alpha * inside * (1 - inside));
        for (var f = 0; f < sellers; f++)
        {
            held[f] = 0;
            for (var j = 0; j < goods; j++)
            {
                held[f] += sellerOf[j] == f ? shares[j] * perSale : 0;
            }
        }

        for (var f = 0; f < sellers; f++)
        {
            var gain = 0.0;
            for (var g = 0; g < sellers; g++)
            {
                var part = 0.0;
                for (var j = 0; j < goods; j++)
                {
                    part += sellerOf[j] == g ? shares[j] * perSale * (f == g ? markups[f] : -Scarcity[(f * goods) + j]) : 0;
                }

                jacobian[(f * sellers) + g] = (pull * part) + (f == g ? 1 - (weight * held[f]) : 0);
                gain += part;
            }

            for (var g = 0; g < sellers; g++)
            {
                jacobian[(f * sellers) + g] += (drift - pull) * held[g] * gain;
            }

            step[f] = (spread / alpha) + (weight * gain) - markups[f];
        }
    }

    // Gaussian elimination in place, since this runs millions of times on two or three unknowns. Returns the determinant.
    private double Eliminate()
    {
        var (n, a, determinant) = (sellers, jacobian, 1.0);
        for (var c = 0; c < n; c++)
        {
            var pivot = a[(c * n) + c];
            determinant *= pivot;
            for (var r = c + 1; r < n; r++)
            {
                var factor = a[(r * n) + c] / pivot;
                for (var k = c + 1; k < n; k++)
                {
                    a[(r * n) + k] -= factor * a[(c * n) + k];
                }

                step[r] -= factor * step[c];
            }
        }

        for (var r = n - 1; r >= 0; r--)
        {
            for (var k = r + 1; k < n; k++)
            {
                step[r] -= a[(r * n) + k] * step[k];
            }

            step[r] /= a[(r * n) + r];
        }

        return determinant;
    }

    // Takes the last step to first order, which saves its exponentials.
    private void Follow(double alpha, double inside)
    {
        var mean = 0.0;
        for (var f = 0; f < sellers; f++)
        {
            mean += held[f] * step[f];
        }

        var (slope, common) = (alpha / spread, (season.Nesting + (spread * inside)) * mean);
        for (var j = 0; j < Prices.Length; j++)
        {
            Prices[j] += OnSale[j] ? step[sellerOf[j]] : 0;
            Shares[j] *= 1 - (slope * (step[sellerOf[j]] - common));
        }

        Surplus -= inside * mean;
    }
}
