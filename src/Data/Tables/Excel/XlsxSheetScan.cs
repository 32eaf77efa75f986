using System.Globalization;
using System.Xml;

namespace Counteroffer.Data.Tables.Excel;

/// <summary>One pass over a sheet's XML, for what ExcelDataReader passes over in silence.</summary>
internal sealed class XlsxSheetScan
{
    // A cell lies within worksheet, sheetData and row. Elements of the same names lie at other depths.
    private const int RowDepth = 2;
    private const int CellDepth = 3;

    // Two values of a cell's type: the text that a formula gave, which may be empty, and an error such as #DIV/0!.
    private const string FormulaTextType = "str";
    private const string ErrorType = "e";

    private const int Letters = 26;

    private readonly XmlReader xml;
    private readonly bool awaitsCalculation;
    private int row;
    private int column;

    /// <param name="awaitsCalculation">Whether the workbook asks to be calculated when it is opened.</param>
    public XlsxSheetScan(XmlReader xml, bool awaitsCalculation)
    {
        this.xml = xml;
        this.awaitsCalculation = awaitsCalculation;
        while (xml.Read())
        {
            if (xml.NodeType == XmlNodeType.Element)
            {
                Visit();
            }
        }
    }

    public SheetFaults Faults { get; } = new();

    /// <summary>Whether it has what the library misplaces: a reference such as b2, or rows out of order.</summary>
    public bool NeedsMending { get; private set; }

    public static string PlainReference(string reference) => reference.Replace("$", "").ToUpperInvariant();

    private void Visit()
    {
        switch (xml.LocalName)
        {
            case "row" when xml.Depth == RowDepth:
                var previous = row;
                row = xml.GetAttribute("r") is { } number ? int.Parse(number, CultureInfo.InvariantCulture) : row + 1;
                NeedsMending |= row < previous;
                column = -1;
                break;
            case "c" when xml.Depth == CellDepth:
                column = Reference("r") is { } reference ? ColumnOf(reference) : column + 1;
                ReadCell();
                break;
            case "mergeCell":
                Reference("ref");
                break;
        }
    }

    private string? Reference(string attribute)
    {
        var written = xml.GetAttribute(attribute);
        var plain = written is null ? null : PlainReference(written);
        NeedsMending |= plain != written;
        return plain;
    }

    /// <summary>The column, from 0, in a reference such as AB12.</summary>
    private static int ColumnOf(string reference)
    {
        var fromOne = 0;
        foreach (var letter in reference.TakeWhile(char.IsAsciiLetterUpper))
        {
            fromOne = (Letters * fromOne) + (letter - 'A' + 1);
        }

        return fromOne - 1;
    }

    // A cell holds a formula (f), and a value (v) or a text of its own (is). Each may be absent.
    private void ReadCell()
    {
        if (xml.IsEmptyElement)
        {
            return;
        }

        var type = xml.GetAttribute("t");
        var hasFormula = false;
        var hasOwnText = false;
        string? value = null;
        var element = "";
        while (xml.Read() && xml.Depth > CellDepth)
        {
            if (xml.NodeType == XmlNodeType.Element)
            {
                element = xml.LocalName;
                hasFormula |= element == "f";
                hasOwnText |= element == "is";
                value ??= element == "v" ? "" : null;
            }
            else if (xml.NodeType == XmlNodeType.Text && element == "v")
            {
                value = xml.Value;
            }
        }

        if (type == ErrorType && !string.IsNullOrEmpty(value))
        {
            Faults.AddError(row, column, value);
        }
        else if (hasFormula && !hasOwnText)
        {
            AddFormula(type, value);
        }
    }

    private void AddFormula(string? type, string? result)
    {
        if (result is null || (result.Length == 0 && type != FormulaTextType))
        {
            Faults.AddFormulaWithoutResult(row, column);
        }
        else if (awaitsCalculation && result is ("0" or ""))
        {
            Faults.AddPlaceholder(row, column);
        }
        else
        {
            Faults.AddResult(column);
        }
    }
}
