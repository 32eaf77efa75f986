using Counteroffer.Estimation.Moments;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Estimation.Tests.Moments;

/// <summary>Rows of data less a model's prediction, which may fail and may depend on a seed of draws.</summary>
internal sealed class ToyProblem(Parameter[] parameters, double[][] rows, Func<double[], ulong, double[]?> model)
    : MomentProblem
{
    public override IReadOnlyList<Parameter> Parameters => parameters;

    public override IReadOnlyList<string> MomentNames { get; } = [.. rows[0].Select((_, k) => $"m{k}")];

    public override int Units => rows.Length;

    public override IReadOnlyList<double> DataMoments =>
        Means ??= [
            .. rows[0].Select((_, k) => rows.Select((row, i) => row[k] * (Counts?[i] ?? 1)).Sum() / rows.Length),
        ];

    public ulong? Draws { get; init; }

    private int[]? Counts { get; init; }

    private double[]? Means { get; set; }

    public static double[][] Sample(int units, ulong seed, Func<SeededRandom, double[]> draw)
    {
        var random = new SeededRandom(seed);
        return [.. Enumerable.Range(0, units).Select(_ => draw(random))];
    }

    /// <summary>Powers of a lognormal variable, whose scales lie far apart. A skew makes the model wrong.</summary>
    public static ToyProblem Lognormal(double startFactor = 1, double skew = 0, ulong seed = 1, int units = 2000)
    {
        double[] powers = [-1, -0.5, 0.5, 1, 2];
        var rows = Sample(units, seed, random =>
        {
            var log = 2 + 0.3 * random.NextNormal() + (random.NextUniform() < 0.1 ? skew : 0);
            return [.. powers.Select(k => Math.Exp(k * log))];
        });
        return new([new("mu", 2 * startFactor), new("sigma", 0.3 * startFactor) { InLogs = true }], rows, (p, _) =>
            [.. powers.Select(k => Math.Exp(k * p[0] + k * k * p[1] * p[1] / 2))]
        );
    }

    /// <summary>
    /// Many entangled parameters, moments of scales from 1e-3 to 1e3, and a solver's noise of 1e-11.
    /// The misfit shifts every moment by about that many standard errors.
    /// </summary>
    public static ToyProblem Entangled(int count, int moments, double misfit, double startFactor, ulong seed = 1)
    {
        var loadings = Sample(moments, seed, random =>
            [.. Enumerable.Range(0, count).Select(_ => (0.5 + random.NextNormal()) / count)]
        );
        double Scale(int k) => Math.Pow(10, k % 7 - 3);
        double[] Model(double[] p)
        {
            var noise = new SeededRandom(
                p.Aggregate(0UL, (hash, value) => SeededRandom.Mix(hash ^ BitConverter.DoubleToUInt64Bits(value)))
            );
            return
            [
                .. loadings.Select(
                    (row, k) =>
                    {
                        var index = 0.0;
                        for (var j = 0; j < p.Length; j++)
                        {
                            index += row[j] * ((j + k) % 2 == 0 ? p[j] : Math.Sqrt(p[j]));
                        }

                        return Scale(k) * (Math.Exp(index) + 1e-11 * (noise.NextUniform() - 0.5));
                    }
                ),
            ];
        }

        var truth = Model([.. Enumerable.Repeat(1.0, count)]);
        var shifts = Sample(moments, seed + 1, random => [random.NextNormal()]);
        var rows = Sample(400, seed + 2, random =>
        {
            var common = random.NextNormal();
            return
            [
                .. truth.Select(
                    (mean, k) => mean + 0.03 * Scale(k) * (common + random.NextNormal() + misfit * shifts[k][0] / 20)
                ),
            ];
        });
        return new(
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(j => new Parameter($"p{j}", startFactor) { Lower = 0.05, InLogs = j % 2 == 0 }),
            ],
            rows,
            (p, _) => Model(p)
        );
    }

    public override MomentValues? Evaluate(ReadOnlySpan<double> parameters, MomentValues? near) =>
        model(parameters.ToArray(), Draws ?? 0) is { } predicted
            ? new([.. DataMoments.Zip(predicted, (a, b) => a - b)], predicted)
            : null;

    public override void Contributions(ReadOnlySpan<double> parameters, MomentValues values, ContributionSink sink)
    {
        for (var i = 0; i < rows.Length; i++)
        {
            sink(i, rows[i].Zip((double[])values.WarmStart!, (a, b) => a - b).ToArray());
        }
    }

    public override MomentProblem Resample(int[] counts) =>
        new ToyProblem(parameters, rows, model) { Draws = Draws, Counts = counts };

    public override MomentProblem? Redraw(ulong seed) =>
        Draws is null ? null : new ToyProblem(parameters, rows, model) { Draws = seed, Counts = Counts };
}
