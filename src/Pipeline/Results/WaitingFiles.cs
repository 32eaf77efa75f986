using Counteroffer.Data;

namespace Counteroffer.Pipeline.Results;

/// <summary>
/// Replaces and removes files of the run folder. Windows allows neither while a spreadsheet has the file open, and that
/// must not cost any work. So such a change waits in a hidden folder, until this or a later command carries it out.
/// </summary>
internal sealed class WaitingFiles(string folder)
{
    public const string FolderName = ".counteroffer-waiting";

    // A new version waits under the file's own name. A removal is an empty file whose name ends in this.
    private const string RemovalMark = ".remove";

    private readonly string waitingFolder = Path.Combine(folder, FolderName);

    // The system's words for the last failure, by the file's name.
    private readonly Dictionary<string, string> reasons = [];

    /// <summary>Renames a file over another. Tests stand in for the refusals of Windows here.</summary>
    public Action<string, string> Overwrite { get; init; } = (from, to) => File.Move(from, to, overwrite: true);

    /// <summary>The files that are out of date.</summary>
    public IReadOnlyList<string> Names()
    {
        try
        {
            var entries = Directory.Exists(waitingFolder) ? Directory.GetFiles(waitingFolder) : [];
            return [.. entries.Select(NameOf).Distinct().Order(StringComparer.Ordinal)];
        }
        catch (DirectoryNotFoundException)
        {
            // Another process has just carried out the last change.
            return [];
        }
        catch (Exception error) when (IsRefusal(error))
        {
            throw InputFile.Unreadable(waitingFolder, error);
        }
    }

    /// <summary>Where the latest version of a file is; null if it waits to be removed.</summary>
    public string? Latest(string name)
    {
        if (File.Exists(RemovalOf(name)))
        {
            return null;
        }

        return File.Exists(NewVersionOf(name)) ? NewVersionOf(name) : PathOf(name);
    }

    /// <summary>Throws only if the new version cannot be kept anywhere, as on a full disk.</summary>
    public void Replace(string name, Action<Stream> write)
    {
        var draft = PathOf($".{Guid.NewGuid():N}.tmp");
        try
        {
            WholeFile.Write(draft, write);
            Forget(name);
            if (!TryPutInPlace(draft, name))
            {
                Directory.CreateDirectory(waitingFolder);
                File.Move(draft, NewVersionOf(name), overwrite: true);
            }
        }
        catch (InputException error)
        {
            // The user does not know the draft's name.
            throw new InputException(error.Message.Replace(draft, PathOf(name), StringComparison.Ordinal), error);
        }
        catch (Exception error) when (IsRefusal(error))
        {
            throw Unchangeable(name, error);
        }
        finally
        {
            Try(() => File.Delete(draft));
        }
    }

    public void Remove(string name)
    {
        try
        {
            Forget(name);
            if (!TryRemove(name))
            {
                Directory.CreateDirectory(waitingFolder);
                File.WriteAllBytes(RemovalOf(name), []);
            }
        }
        catch (Exception error) when (IsRefusal(error))
        {
            throw Unchangeable(name, error);
        }
    }

    /// <summary>Carries out every waiting change that is now possible.</summary>
    public void Retry()
    {
        foreach (var name in Names())
        {
            var isDone = Latest(name) is null ? TryRemove(name) : TryPutInPlace(NewVersionOf(name), name);
            if (isDone)
            {
                Try(() => Forget(name));
            }
        }
    }

    /// <summary>Which files are out of date and what to do about it; null if none is.</summary>
    public string? Complaint()
    {
        var names = Names();
        if (names.Count == 0)
        {
            return null;
        }

        const string Remedy =
            "Every finished result is saved. Close the program that holds the file, such as a spreadsheet, and give "
            + "the same command again. It brings the file up to date from what is saved.";
        return string.Join('\n', [.. names.Select(Fault), Remedy]);
    }

    private static bool IsRefusal(Exception error) => error is IOException or UnauthorizedAccessException;

    /// <summary>Why the change failed, or null if it did not.</summary>
    private static string? Try(Action change)
    {
        try
        {
            change();
            return null;
        }
        catch (Exception error) when (IsRefusal(error))
        {
            return error.Message;
        }
    }

    private static string NameOf(string entry) =>
        Path.GetExtension(entry) == RemovalMark ? Path.GetFileNameWithoutExtension(entry) : Path.GetFileName(entry);

    private static bool HaveSameBytes(string one, string other)
    {
        try
        {
            return InputFile.Hash(one) == InputFile.Hash(other);
        }
        catch (InputException)
        {
            return false;
        }
    }

    private string Fault(string name)
    {
        var change = Latest(name) is null ? "removed" : "replaced";
        var fault = $"{PathOf(name)} is out of date and cannot be {change}";
        return reasons.TryGetValue(name, out var reason) ? $"{fault}: {reason}" : $"{fault}.";
    }

    private bool TryPutInPlace(string source, string name)
    {
        if (Try(() => Overwrite(source, PathOf(name))) is not { } reason)
        {
            return true;
        }

        // A reused result writes its tables again, and one that is open is then right as it stands.
        reasons[name] = reason.Replace(source, PathOf(name), StringComparison.Ordinal);
        return HaveSameBytes(source, PathOf(name));
    }

    private bool TryRemove(string name)
    {
        if (Try(() => File.Delete(PathOf(name))) is not { } reason)
        {
            return true;
        }

        reasons[name] = reason;
        return false;
    }

    // An older change must never be carried out after a newer one.
    private void Forget(string name)
    {
        if (Directory.Exists(waitingFolder))
        {
            File.Delete(NewVersionOf(name));
            File.Delete(RemovalOf(name));

            // This fails, as it should, while any other change waits.
            Try(() => Directory.Delete(waitingFolder));
        }
    }

    private InputException Unchangeable(string name, Exception error) =>
        new(
            $"{PathOf(name)} is out of date and cannot be changed: {error.Message}\n"
                + "Check the folder's permissions and free space, or choose another with --out.",
            error
        );

    private string PathOf(string name) => Path.Combine(folder, name);

    private string NewVersionOf(string name) => Path.Combine(waitingFolder, name);

    private string RemovalOf(string name) => NewVersionOf(name) + RemovalMark;
}
