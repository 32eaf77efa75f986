using Counteroffer.Data;
using Counteroffer.Data.Negotiated;
using Counteroffer.Data.Tables;
using Counteroffer.Model.Negotiated;

namespace Counteroffer.Pipeline.Negotiated;

/// <param name="Source">The term as the pipeline has it.</param>
/// <param name="IsDummy">Whether it is one of those into which a text column expands.</param>
internal sealed record ExpandedTerm(Term Term, string Source, bool IsDummy);

/// <summary>Turns names such as "north*red" into regressors.</summary>
internal sealed class TermBuilder(PurchaseData data, double? near)
{
    private const int MostDummies = 1000;
    private static readonly string[] Outcomes = ["price", "transport_cost", "outside"];
    private static readonly string[] BuiltIn = ["distance", "near", "1/quantity", "constant"];
    private readonly int[] markets = data.RowsIn(data.Markets, "market");

    public ExpandedTerm[] Expand(TermList list)
    {
        ExpandedTerm[] terms = [.. list.Names.SelectMany(name => Expand(list, name))];
        return terms.GroupBy(term => term.Term.Name).FirstOrDefault(same => same.Count() > 1) is { } twice
            ? throw list.Error(twice.Key, "twice. Remove one.")
            : terms;
    }

    private static double[] Times(double[] first, double[] second) => [.. first.Zip(second, (a, b) => a * b)];

    private IEnumerable<ExpandedTerm> Expand(TermList list, string name)
    {
        Term[] terms =
        [
            new(
                "",
                [.. Enumerable.Repeat(1.0, data.Purchases.Count)],
                [.. Enumerable.Repeat(1.0, data.Products.Count)]
            ),
        ];
        var isDummy = false;
        foreach (var factor in name.Split('*', StringSplitOptions.TrimEntries))
        {
            (string Name, Func<Term, Term> Apply)[] parts = factor switch
            {
                "constant" => [(factor, term => term)],
                "distance" when terms[0].DistancePower == 2 => throw list.Error(
                    name,
                    "but distance can enter at most twice. Remove one."
                ),
                "distance" => [(factor, term => term with { DistancePower = term.DistancePower + 1 })],
                "near" when near is null => throw list.Error(
                    name,
                    "which needs a radius. Add \"near\" under \"model\"."
                ),
                "near" => [(factor, term => term with { OnlyNear = true })],
                "1/quantity" =>
                [
                    (factor, term =>
                        term with
                        {
                            ByProject =
                            [
                                .. term.ByProject.Zip(data.Purchases.Numbers("quantity"), (value, quantity) =>
                                    value / quantity
                                ),
                            ],
                        }
                    ),
                ],
                _ => Parts(list, name, factor, ref isDummy),
            };
            if ((long)terms.Length * parts.Length > MostDummies)
            {
                throw list.Error(name, $"which makes more than {MostDummies} dummies. Use a column with fewer levels.");
            }

            terms =
            [
                .. terms.SelectMany(term =>
                    parts.Select(part =>
                        part.Apply(term) with
                        {
                            Name = term.Name.Length == 0 ? part.Name : $"{term.Name}*{part.Name}",
                        }
                    )
                ),
            ];
        }

        return terms.Select(term => new ExpandedTerm(term, name, isDummy));
    }

    private (string Name, Func<Term, Term> Apply)[] Parts(TermList list, string name, string factor, ref bool isDummy)
    {
        var (frame, column) = Find(list, name, factor);
        Term Apply(Term term, double[] values) =>
            ReferenceEquals(frame, data.Products)
                ? term with
                {
                    ByProduct = Times(term.ByProduct, values),
                }
                : term with
                {
                    ByProject = Times(
                        term.ByProject,
                        ReferenceEquals(frame, data.Markets) ? [.. markets.Select(market => values[market])] : values
                    ),
                };

        if (column.Labels is not { } labels)
        {
            return [(factor, term => Apply(term, column.Numbers!))];
        }

        isDummy = true;
        string[] levels = [.. labels.Distinct().Order(Comparer<string>.Create(NaturalOrder.Compare)).Skip(1)];
        return levels.Length == 0
            ? throw list.Error(name, $"but {factor} is the same in every row. Remove the term.")
            :
            [
                .. levels.Select(level =>
                    (
                        $"{factor}={level}",
                        (Func<Term, Term>)(term => Apply(term, [.. labels.Select(label => label == level ? 1.0 : 0)]))
                    )
                ),
            ];
    }

    private (Frame Frame, FrameColumn Column) Find(TermList list, string name, string factor)
    {
        Frame[] all = [data.Purchases, data.Products, data.Markets];
        var key = factor.ToLowerInvariant();
        if (Outcomes.Contains(key))
        {
            throw list.Error(name, $"but {factor} is an outcome of the model and cannot explain it. Remove the term.");
        }

        Frame[] holders =
            key == "product" ? [data.Products]
            : key == "market" ? [data.Markets]
            : [.. all.Where(frame => frame.Find(factor) is not null)];
        var known = all.SelectMany(frame => frame.Columns)
            .Select(column => column.Name)
            .Except(Outcomes)
            .Concat(BuiltIn);
        return holders switch
        {
            [var frame] => (frame, frame.Find(factor)!.Complete()),
            [] => throw list.Error(
                name,
                $"but {Quoted.Text(factor)} is no column of {string.Join(", ", all.Select(frame => frame.Source).Distinct())}. Use one of {string.Join(", ", known)}."
            ),
            _ => throw list.Error(
                name,
                $"but {Quoted.Text(factor)} is a column of both {holders[0].Source} and {holders[1].Source}. Give the one that is meant a name of its own."
            ),
        };
    }
}
