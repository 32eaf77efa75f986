using System.Globalization;
using System.Text.RegularExpressions;
using Counteroffer.Data;

namespace Counteroffer.Estimation.Restrictions;

/// <summary>
/// Reads linear equations such as "2*a - b = 1, c = d = e", by recursive descent. A name's brackets may hold any text.
/// </summary>
/// <remarks>An error's message goes on from the restriction as its subject: "has no equals sign".</remarks>
internal sealed partial class RestrictionParser
{
    // No restriction needs more, and each level takes room on the stack.
    private const int DeepestNesting = 20;

    private readonly string text;
    private readonly string[] known;
    private int place;

    private RestrictionParser(string text, IEnumerable<string> known)
    {
        this.text = text;
        this.known = [.. known.Where(name => name.Length > 0).OrderByDescending(name => name.Length)];
    }

    private ReadOnlySpan<char> Rest => text.AsSpan(place);

    /// <summary>The equations, each as a form that equals zero. It may have names that are not known.</summary>
    /// <param name="known">The parameters' names. These are recognised whatever characters they have.</param>
    public static List<LinearForm> Parse(string text, IEnumerable<string> known) =>
        new RestrictionParser(text, known).Equations();

    /// <summary>Refuses what cannot be read, before the parameters' names are known.</summary>
    public static void CheckSyntax(string text)
    {
        // If a firm's name has a closing bracket of its own, only the list of names can tell where a name ends.
        var opened = text.Count('[');
        var needsNames = opened > 0 && text.Count(']') > opened;
        if (!needsNames)
        {
            Parse(text, known: []);
        }
    }

    [GeneratedRegex(@"\G([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")]
    private static partial Regex Number();

    [GeneratedRegex(@"\G[\p{L}_][\w.]*")]
    private static partial Regex Word();

    [GeneratedRegex(@"\G\s*and\b", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex And();

    private List<LinearForm> Equations()
    {
        List<LinearForm> equations = [];
        do
        {
            equations.AddRange(Chain());
        } while (TakeSeparator());

        return Rest.IsWhiteSpace() ? equations : throw Unexpected("an operator, a comma or the end");
    }

    private List<LinearForm> Chain()
    {
        List<LinearForm> sides = [Sum(depth: 0)];
        while (Take("==") || Take("="))
        {
            sides.Add(Sum(depth: 0));
        }

        if (sides.Count == 1)
        {
            throw Unexpected("an equals sign");
        }

        if (sides.All(side => side.IsConstant))
        {
            throw new InputException("has an equation without a parameter. Write one such as \"lambda = 0.5\".");
        }

        List<LinearForm> equations = [.. sides.Zip(sides.Skip(1), (left, right) => left.Plus(right.Times(-1)))];
        return equations.All(equation => equation.IsFinite)
            ? equations
            : throw new InputException("divides by zero, or has a number that is too large. Correct it.");
    }

    private LinearForm Sum(int depth)
    {
        var sum = Product(depth);
        while (TakeSign() is { } sign)
        {
            sum = sum.Plus(Product(depth).Times(sign));
        }

        return sum;
    }

    private LinearForm Product(int depth)
    {
        var product = Signed(depth);
        while (true)
        {
            var divides = Take("/");
            if (!divides && !Take("*"))
            {
                return product;
            }

            var factor = Signed(depth);
            if (factor.IsConstant)
            {
                product = product.Times(divides ? 1 / factor.Constant : factor.Constant);
            }
            else if (product.IsConstant && !divides)
            {
                product = factor.Times(product.Constant);
            }
            else
            {
                throw new InputException(
                    "is not linear. Multiply or divide a parameter by numbers only: for a / b = 2, write a = 2*b."
                );
            }
        }
    }

    private LinearForm Signed(int depth)
    {
        var sign = TakeSign() ?? 1;
        return Factor(depth).Times(sign);
    }

    private LinearForm Factor(int depth)
    {
        SkipSpaces();
        if (Array.Find(known, IsNext) is { } name)
        {
            place += name.Length;
            return LinearForm.Of(name);
        }

        if (depth < DeepestNesting && Take("("))
        {
            var inner = Sum(depth + 1);
            return Take(")") ? inner : throw Unexpected("a closing parenthesis");
        }

        if (Number().Match(text, place) is { Success: true } number)
        {
            place += number.Length;
            return Rest is [',', >= '0' and <= '9', ..]
                ? throw new InputException(
                    "has a comma between digits. Write decimals with a point, and a space after a comma that parts "
                        + "two equations."
                )
                : LinearForm.Of(double.Parse(number.Value, CultureInfo.InvariantCulture));
        }

        return LinearForm.Of(UnknownName());
    }

    private bool IsNext(string name) =>
        Rest.StartsWith(name, StringComparison.Ordinal) && EndsTerm(place + name.Length);

    // A word, and then any brackets. They end where all are closed and a term may end; failing that, wherever one may.
    private string UnknownName()
    {
        if (Word().Match(text, place) is not { Success: true } word)
        {
            throw Unexpected("a parameter or a number");
        }

        var start = place;
        place += word.Length;
        if (Rest is ['[', ..])
        {
            int[] ends = [.. Enumerable.Range(place + 1, Rest.Length).Where(end => text[end - 1] == ']')];
            bool IsClosed(int end) => text.AsSpan(start..end).Count('[') <= text.AsSpan(start..end).Count(']');
            place =
                ends.Length > 0
                    ? ends.OrderByDescending(EndsTerm).ThenByDescending(IsClosed).First()
                    : throw new InputException("has a bracket that is not closed. Add the \"]\".");
        }

        return text[start..place];
    }

    private bool EndsTerm(int end) =>
        text.AsSpan(end).TrimStart() is [] or ['=' or '+' or '-' or '−' or '*' or '/' or ')' or ',' or '<' or '>', ..]
        || (char.IsWhiteSpace(text[end]) && And().IsMatch(text, end));

    // A comma, "and", or both.
    private bool TakeSeparator()
    {
        var hasComma = Take(",");
        var word = And().Match(text, place);
        place += word.Length;
        return hasComma || word.Success;
    }

    private int? TakeSign()
    {
        if (Take("+"))
        {
            return 1;
        }

        return Take("-") || Take("−") ? -1 : null;
    }

    private bool Take(string symbol)
    {
        SkipSpaces();
        var isThere = Rest.StartsWith(symbol, StringComparison.Ordinal);
        place += isThere ? symbol.Length : 0;
        return isThere;
    }

    private void SkipSpaces() => place = text.Length - Rest.TrimStart().Length;

    private InputException Unexpected(string wanted)
    {
        SkipSpaces();
        if (Rest is ['<' or '>' or '!' or '≤' or '≥' or '≠', ..])
        {
            return new InputException("is an inequality, and only equations can be tested. Write it with \"=\".");
        }

        var found = Rest.IsEmpty ? "ends" : $"has {Quoted.Text(Rest)}";
        return new InputException(
            $"{found} where {wanted} should be. Write equations such as \"a = 0.5\", \"2*a - b = 1\" or \"a = b = c\"."
        );
    }
}
