using System.Text;
using Counteroffer.Data.Tables;
using Counteroffer.Data.Tables.Delimited;
using CsvHelper;

namespace Counteroffer.Data.Tests.Tables;

/// <summary>The short cuts for plain fields and sorted ids must give what the long ways do.</summary>
public sealed class FieldTextTests
{
    [Fact]
    public void AFieldIsWhatTheParserDecodesTrimmedAndUnguarded()
    {
        var random = new Random(1);
        string[] pieces = ["a", "7", "-", "=", "'", " ", "\t", "\u00A0", "é", "#", "~", "\u007F"];
        string Bare() => string.Concat(random.GetItems(pieces, random.Next(4)));
        string Field() => random.Next(4) == 0 ? $"\"{Bare()}\"\",{Bare()}\"" : Bare();
        var rows = Enumerable.Range(0, 3000).Select(row => $"{row},{Field()},{Field()}\n");
        var bytes = Encoding.UTF8.GetBytes("row,x,y\n" + string.Concat(rows));

        using var table = CsvTableReader.Open(new MemoryStream(bytes), "t.csv", new() { Separator = ',' });
        using var parser = CsvReader.Create(bytes, CsvTableReader.Syntax(','));
        parser.Read();
        while (parser.Read())
        {
            Assert.True(table.Next(), $"Line {parser.LineNumber} is missing.");
            foreach (var column in random.GetItems([1, 2], 4))
            {
                var expected = CsvText.Unguarded(parser.GetString(column).Trim()).ToString();
                Assert.Equal(expected, table.Text(column).ToString());
                Assert.Equal(MissingMarks.Includes(expected), table.IsMissing(column));
            }
        }
    }

    [Fact]
    public void NamesAreNumberedAsTheyAppearWhereverTheirOrderBreaks()
    {
        var random = new Random(2);
        for (var trial = 0; trial < 300; trial++)
        {
            var rising = Enumerable.Range(0, random.Next(40)).Select(k => k / 2);
            var others = Enumerable.Range(0, random.Next(3) * 10).Select(_ => random.Next(30));
            int[] ids = [.. rising, .. others];
            List<int> distinct = [.. ids.Distinct()];
            var index = new NameIndex();

            int[] numbers = [.. ids.Select(id => index.NumberOf(random.Next(25) == 0 ? $"F  {id}" : $"F {id}"))];

            Assert.Equal(ids.Select(id => distinct.IndexOf(id)), numbers);
            var names = Enumerable.Range(0, index.Count).Select(number => index[number]);
            Assert.Equal(names.Order(NaturalOrder.Comparer), index.InOrder().Select(number => index[number]));
        }
    }
}
