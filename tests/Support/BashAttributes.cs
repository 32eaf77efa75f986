namespace Counteroffer.Tests;

/// <summary>A fact that is reported as skipped without bash.</summary>
internal sealed class BashFactAttribute : FactAttribute
{
    public BashFactAttribute() => Skip = File.Exists("/bin/bash") ? null : "Needs /bin/bash.";
}

/// <summary>A theory that is reported as skipped without bash.</summary>
internal sealed class BashTheoryAttribute : TheoryAttribute
{
    public BashTheoryAttribute() => Skip = new BashFactAttribute().Skip;
}
