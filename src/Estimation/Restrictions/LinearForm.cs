namespace Counteroffer.Estimation.Restrictions;

/// <summary>A constant plus multiples of named parameters.</summary>
internal sealed record LinearForm(IReadOnlyList<(string Name, double Coefficient)> Terms, double Constant)
{
    public bool IsConstant => Terms.Count == 0;

    public bool IsFinite => double.IsFinite(Constant) && Terms.All(term => double.IsFinite(term.Coefficient));

    public static LinearForm Of(double constant) => new([], constant);

    public static LinearForm Of(string name) => new([(name, 1)], 0);

    public LinearForm Times(double factor) =>
        new([.. Terms.Select(term => (term.Name, factor * term.Coefficient))], factor * Constant);

    public LinearForm Plus(LinearForm other) => new([.. Terms, .. other.Terms], Constant + other.Constant);
}
