using System.Text;
using System.Text.Json;
using Counteroffer.Data;

namespace Counteroffer.Pipeline.Settings;

/// <summary>Parses JSON into <see cref="Setting"/>s. <see cref="JsonDocument"/> would forget the lines.</summary>
internal sealed class SettingsParser
{
    // The parser is recursive, so nesting needs a limit. No real pipeline comes near this one.
    private const int DeepestNesting = 32;
    private const char ByteOrderMark = '\uFEFF';

    private readonly byte[] json;
    private readonly string file;

    // The line breaks in the first `countedBytes` bytes have been counted, and the next byte is on `line`.
    private int countedBytes;
    private int line = 1;

    private SettingsParser(string json, string file)
    {
        this.json = Encoding.UTF8.GetBytes(json);
        this.file = file;
    }

    public static Setting Parse(string json, string file)
    {
        json = json.TrimStart(ByteOrderMark);
        if (string.IsNullOrWhiteSpace(json))
        {
            throw new InputException(
                $"{file} is empty. A pipeline looks like {{ \"data\": {{ \"path\": \"offers.csv\" }} }}."
            );
        }

        return new SettingsParser(json, file).ReadAll();
    }

    private Setting ReadAll()
    {
        var reader = new Utf8JsonReader(
            json,
            new JsonReaderOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip }
        );
        try
        {
            reader.Read();
            var root = ReadValue(ref reader, "", LineOf(in reader));

            // This throws if anything but comments follows the root.
            reader.Read();
            return root;
        }
        catch (JsonException error)
        {
            // The reader's message ends with its own position, which counts lines from 0.
            var reason = error.Message.Split(" LineNumber:")[0];
            throw new InputException(
                $"{file}, line {error.LineNumber + 1}: this is not valid JSON. {reason}\n"
                    + "Look for a missing comma, quote or bracket here or just before. "
                    + "In a path, write / in place of \\.",
                error
            );
        }
    }

    private Setting ReadValue(ref Utf8JsonReader reader, string path, int startLine)
    {
        if (reader.CurrentDepth > DeepestNesting)
        {
            throw new InputException(
                $"{file}, line {startLine}: blocks and lists are nested deeper than the limit of {DeepestNesting}. "
                    + "Look for brackets that are not closed."
            );
        }

        var setting = new Setting(file, startLine, path, KindOf(reader.TokenType));
        return setting.Kind switch
        {
            JsonValueKind.Object => setting with { Children = ReadMembers(ref reader, setting) },
            JsonValueKind.Array => setting with { Children = ReadItems(ref reader, path) },
            JsonValueKind.String => setting with { Text = ReadText(in reader) },
            _ => setting with { Text = Encoding.UTF8.GetString(reader.ValueSpan) },
        };
    }

    private List<Setting> ReadMembers(ref Utf8JsonReader reader, Setting block)
    {
        var members = new List<Setting>();
        while (reader.Read() && reader.TokenType != JsonTokenType.EndObject)
        {
            var key = ReadText(in reader);
            var keyLine = LineOf(in reader);
            reader.Read();
            var member = ReadValue(ref reader, block.PathOf(key), keyLine) with { Key = key };
            if (members.Find(other => other.Key == key) is { } first)
            {
                throw member.Error($"is given twice, here and on line {first.Line}. Keep one.");
            }

            members.Add(member);
        }

        return members;
    }

    private List<Setting> ReadItems(ref Utf8JsonReader reader, string path)
    {
        var items = new List<Setting>();
        while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
        {
            items.Add(ReadValue(ref reader, $"{path}[{items.Count}]", LineOf(in reader)));
        }

        return items;
    }

    private string ReadText(in Utf8JsonReader reader)
    {
        try
        {
            return reader.GetString()!;
        }
        catch (InvalidOperationException error)
        {
            throw new InputException(
                $"{file}, line {LineOf(in reader)}: a \\u escape is half of a character. Type the character itself.",
                error
            );
        }
    }

    // The reader only moves forward, so each call counts just the line breaks since the last one.
    private int LineOf(in Utf8JsonReader reader)
    {
        var position = (int)reader.TokenStartIndex;
        line += json.AsSpan(countedBytes..position).Count((byte)'\n');
        countedBytes = position;
        return line;
    }

    private static JsonValueKind KindOf(JsonTokenType token) =>
        token switch
        {
            JsonTokenType.StartObject => JsonValueKind.Object,
            JsonTokenType.StartArray => JsonValueKind.Array,
            JsonTokenType.String => JsonValueKind.String,
            JsonTokenType.Number => JsonValueKind.Number,
            JsonTokenType.True => JsonValueKind.True,
            JsonTokenType.False => JsonValueKind.False,
            _ => JsonValueKind.Null,
        };
}
