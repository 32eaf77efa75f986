namespace Counteroffer.Pipeline.Init;

/// <summary>What the user tells <c>init</c> about the data. Whatever is left null is guessed.</summary>
/// <param name="Kind">The kind of model.</param>
/// <param name="Sheet">The name of a workbook's sheet.</param>
/// <param name="Encoding">The code page of text that is not Unicode.</param>
internal sealed record InitOptions(string? Kind = null, string? Sheet = null, string? Encoding = null);
