using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Counteroffer.Model.Numerics;

namespace Counteroffer.Model.Offers.SecondRound.Response;

/// <summary>
/// How much of each of one type's modes is brought by every type's modes, and by each game's first answers. Modes are
/// only ever added, so what was read in an earlier pass is kept.
/// </summary>
/// <param name="modes">The type's own.</param>
/// <param name="sources">Each type's modes, and the derivative of this type's H by that type's G.</param>
/// <param name="firstChanges">For each game, the change in this type's H that its first answers bring.</param>
internal sealed class ModeReadings(
    IReadOnlyList<Mode> modes,
    (IReadOnlyList<Mode> Modes, double[] Coupling)[] sources,
    double[][] firstChanges
)
{
    // By the type's mode: what it reads of each source's modes, and of each game.
    private readonly List<(List<double>[] OfSources, double[] OfGames)> read = [];
    private readonly List<double[]> products = [];

    /// <summary>
    /// A row for each of the type's modes, with a column for every type's modes and then for each game.
    /// </summary>
    public double[][] Rows()
    {
        double[][] readers = [.. modes.Select(mode => mode.Reader)];
        var known = read.Count;
        foreach (var ofGames in RowProducts.Dots(readers.AsSpan(known), firstChanges))
        {
            read.Add(([.. sources.Select(_ => new List<double>())], ofGames));
        }

        foreach (var (place, (theirs, coupling)) in sources.Index())
        {
            double[][] effects = [.. theirs.Select(mode => mode.Own)];
            var knownEffects = known > 0 ? read[0].OfSources[place].Count : effects.Length;
            var newEffects = Coupled(effects.AsSpan(knownEffects), coupling);
            Append(RowProducts.Dots(readers.AsSpan(0, known), newEffects), firstRow: 0, place);
            Append(RowProducts.Dots(Coupled(readers.AsSpan(known), coupling), effects), known, place);
        }

        return [.. read.Select(row => row.OfSources.SelectMany(ofSource => ofSource).Concat(row.OfGames).ToArray())];
    }

    // The rows times a coupling, valid until the next call.
    private ReadOnlySpan<double[]> Coupled(ReadOnlySpan<double[]> rows, double[] coupling)
    {
        for (var i = 0; i < rows.Length; i++)
        {
            if (i == products.Count)
            {
                products.Add(new double[coupling.Length]);
            }

            TensorPrimitives.Multiply(rows[i], coupling, products[i]);
        }

        return CollectionsMarshal.AsSpan(products)[..rows.Length];
    }

    private void Append(double[][] dots, int firstRow, int source)
    {
        foreach (var (row, values) in dots.Index())
        {
            read[firstRow + row].OfSources[source].AddRange(values);
        }
    }
}
