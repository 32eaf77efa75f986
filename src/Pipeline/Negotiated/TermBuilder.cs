using Counteroffer.Data;
using Counteroffer.Data.Negotiated;
using Counteroffer.Data.Tables;
using Counteroffer.Model.Negotiated;

namespace Counteroffer.Pipeline.Negotiated;

/// <param name="Source">The term as the pipeline has it.</param>
/// <param name="IsDummy">Whether it is one of those into which a text column expands.</param>
internal sealed record ExpandedTerm(Term Term, string Source, bool IsDummy);

/// <summary>Turns names such as "north*red" into regressors.</summary>
/// <param name="near">The radius of the factor "near", if the pipeline gives one.</param>
/// <param name="levelsFrom">
/// The data whose dummies a text column gets, if the coefficients are shared with them.
/// </param>
internal sealed class TermBuilder(PurchaseData data, double? near, PurchaseData? levelsFrom = null)
{
    // More than this is surely a column of identifiers, and would take too much memory.
    private const int MostDummies = 1000;

    private const int HighestDistancePower = 2;

    private static readonly string[] OutcomeColumns = ["price", "transport_cost", "outside"];

    /// <summary>The factors that are no columns.</summary>
    public static readonly string[] BuiltInFactors = ["distance", "near", "1/quantity", "constant"];

    private readonly int[] marketOfProject = data.MarketRows();

    public ExpandedTerm[] Expand(TermList list)
    {
        ExpandedTerm[] terms = [.. list.Names.SelectMany(name => Expand(list, name))];
        var repeated = terms.GroupBy(term => term.Term.Name).FirstOrDefault(same => same.Count() > 1);
        if (repeated is not null)
        {
            throw list.Error(repeated.Key, "twice. Remove one.");
        }

        return terms;
    }

    private static double[] Times(double[] first, double[] second) => [.. first.Zip(second, (a, b) => a * b)];

    private static Term Multiply(Term term, Multiplier multiplier)
    {
        var name = term.Name.Length == 0 ? multiplier.Name : $"{term.Name}*{multiplier.Name}";
        return multiplier.Apply(term) with { Name = name };
    }

    /// <summary>Starts from a term of ones, and multiplies it by each factor of the name in turn.</summary>
    private IEnumerable<ExpandedTerm> Expand(TermList list, string name)
    {
        double[] onesByProject = [.. Enumerable.Repeat(1.0, data.Purchases.Count)];
        double[] onesByProduct = [.. Enumerable.Repeat(1.0, data.Products.Count)];
        Term[] terms = [new Term("", onesByProject, onesByProduct)];
        var isDummy = false;
        foreach (var factor in name.Split('*', StringSplitOptions.TrimEntries))
        {
            if (factor == "distance" && terms[0].DistancePower == HighestDistancePower)
            {
                throw list.Error(name, "but distance can enter at most twice. Remove one.");
            }

            if (factor == "near" && near is null)
            {
                throw list.Error(name, "which needs a radius. Add \"near\" under \"model\".");
            }

            var multipliers = Multipliers(list, name, factor);
            if ((long)terms.Length * multipliers.Length > MostDummies)
            {
                throw list.Error(name, $"which makes more than {MostDummies} dummies. Use a column with fewer levels.");
            }

            isDummy |= multipliers[0].IsDummy;
            terms = [.. terms.SelectMany(term => multipliers.Select(multiplier => Multiply(term, multiplier)))];
        }

        return terms.Select(term => new ExpandedTerm(term, name, isDummy));
    }

    /// <summary>What a factor stands for: one multiplier, or for a text column one for each dummy.</summary>
    private Multiplier[] Multipliers(TermList list, string name, string factor) =>
        factor switch
        {
            "constant" => [new(factor, term => term)],
            "distance" => [new(factor, term => term with { DistancePower = term.DistancePower + 1 })],
            "near" => [new(factor, term => term with { OnlyNear = true })],
            "1/quantity" => [new(factor, OverQuantity)],
            _ => ColumnMultipliers(list, name, factor),
        };

    private Multiplier[] ColumnMultipliers(TermList list, string name, string factor)
    {
        var frame = FrameWith(data, list, name, factor);
        var column = frame.Find(factor)!.Complete();
        if (column.Labels is not { } labels)
        {
            return [new Multiplier(factor, term => TimesColumn(term, frame, column.Numbers!))];
        }

        var known = FrameWith(levelsFrom ?? data, list, name, factor).Labels(factor);
        if (labels.Except(known).FirstOrDefault() is { } unknown)
        {
            throw list.Error(name, $"but the estimate has no coefficient for {factor} {Quoted.Text(unknown)}.");
        }

        // The first level is the base, and has no dummy.
        string[] levels = [.. known.Distinct().Order(Comparer<string>.Create(NaturalOrder.Compare)).Skip(1)];
        if (levels.Length == 0)
        {
            throw list.Error(name, $"but {factor} is the same in every row. Remove the term.");
        }

        return Array.ConvertAll(levels, level => new Multiplier(
            $"{factor}={level}",
            term => TimesColumn(term, frame, Dummy(level)),
            IsDummy: true
        ));

        double[] Dummy(string level) => Array.ConvertAll(labels, label => label == level ? 1.0 : 0);
    }

    private Term OverQuantity(Term term)
    {
        var quantities = data.Purchases.Numbers("quantity");
        return term with { ByProject = [.. term.ByProject.Zip(quantities, (value, quantity) => value / quantity)] };
    }

    private Term TimesColumn(Term term, Frame frame, double[] values)
    {
        if (ReferenceEquals(frame, data.Products))
        {
            return term with { ByProduct = Times(term.ByProduct, values) };
        }

        var isByMarket = ReferenceEquals(frame, data.Markets);
        var byProject = isByMarket ? Array.ConvertAll(marketOfProject, market => values[market]) : values;
        return term with { ByProject = Times(term.ByProject, byProject) };
    }

    /// <summary>The one table whose column a factor names.</summary>
    private static Frame FrameWith(PurchaseData data, TermList list, string name, string factor)
    {
        var key = factor.ToLowerInvariant();
        if (OutcomeColumns.Contains(key))
        {
            throw list.Error(name, $"but {factor} is an outcome of the model and cannot explain it. Remove the term.");
        }

        // The purchases have these two columns as well, but only to point into the other tables.
        if (key == "product")
        {
            return data.Products;
        }

        if (key == "market")
        {
            return data.Markets;
        }

        Frame[] frames = [data.Purchases, data.Products, data.Markets];
        Frame[] holders = [.. frames.Where(frame => frame.Find(factor) is not null)];
        if (holders.Length == 0)
        {
            var sources = frames.Select(frame => frame.Source).Distinct();
            var columns = frames.SelectMany(frame => frame.Columns).Select(column => column.Name);
            var usable = columns.Except(OutcomeColumns).Concat(BuiltInFactors);
            throw list.Error(
                name,
                $"but {Quoted.Text(factor)} is no column of {string.Join(", ", sources)}. "
                    + $"Use one of {string.Join(", ", usable)}."
            );
        }

        if (holders.Length > 1)
        {
            throw list.Error(
                name,
                $"but {Quoted.Text(factor)} is a column of both {holders[0].Source} and {holders[1].Source}. "
                    + "Give the one that is meant a name of its own."
            );
        }

        return holders[0];
    }

    /// <summary>Something that a term is multiplied by, and what that adds to the term's name.</summary>
    private sealed record Multiplier(string Name, Func<Term, Term> Apply, bool IsDummy = false);
}
