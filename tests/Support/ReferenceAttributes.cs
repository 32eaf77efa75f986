namespace Counteroffer.Tests;

/// <summary>A fact that is reported as skipped without the reference material.</summary>
internal sealed class ReferenceFactAttribute : FactAttribute
{
    public ReferenceFactAttribute() => Skip = Folders.ReferenceMissing;
}

/// <summary>A theory that is reported as skipped without the reference material.</summary>
internal sealed class ReferenceTheoryAttribute : TheoryAttribute
{
    public ReferenceTheoryAttribute() => Skip = Folders.ReferenceMissing;
}
