namespace Counteroffer.Data.Offers;

/// <summary>
/// For each number that one part of a file gave a buyer, firm or round, the number in the whole file.
/// </summary>
/// <param name="LinesBefore">What to add to the part's lines.</param>
internal sealed record Renumbering(int[] Buyers, int[] Firms, int[] Rounds, long LinesBefore);
