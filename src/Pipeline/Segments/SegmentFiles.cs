using Counteroffer.Pipeline.Results;

namespace Counteroffer.Pipeline.Segments;

/// <summary>Joins the segments' CSV files of one name, under the first one's header.</summary>
internal sealed class SegmentFiles
{
    private readonly Dictionary<string, List<byte[]>> parts = [];

    public void Add(string name, Action<Stream> write)
    {
        using var bytes = new MemoryStream();
        write(bytes);
        parts.TryAdd(name, []);
        parts[name].Add(bytes.ToArray());
    }

    public void WriteTo(RunFolder folder)
    {
        foreach (var (name, files) in parts)
        {
            folder.Write(name, joined =>
            {
                foreach (var (place, file) in files.Index())
                {
                    var start = place == 0 ? 0 : Array.IndexOf(file, (byte)'\n') + 1;
                    joined.Write(file.AsSpan(start));
                }
            });
        }
    }
}
