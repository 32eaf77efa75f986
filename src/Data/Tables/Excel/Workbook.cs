namespace Counteroffer.Data.Tables.Excel;

/// <summary>A workbook of either format, made ready for ExcelDataReader.</summary>
/// <param name="Content">What the library is to read.</param>
/// <param name="Faults">Those of each sheet, in the library's order.</param>
/// <param name="MostRows">How many rows a sheet of this format holds.</param>
internal sealed record Workbook(Stream Content, IReadOnlyList<SheetFaults> Faults, int MostRows);
