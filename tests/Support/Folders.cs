using ArchUnitNET.Domain;
using ArchUnitNET.Loader;

namespace Wav2Pos.TestSupport;

/// <summary>Which top folders of a library use which, going by the namespaces of its compiled types.</summary>
internal static class Folders
{
    public static IEnumerable<(string User, string From, string To)> UsesIn(
        System.Reflection.Assembly assembly, Func<string, string> folderOfRootType)
    {
        Architecture library = new ArchLoader().LoadAssembly(assembly).Build();
        string root = assembly.GetName().Name!;
        HashSet<IType> own = [.. library.Types.Where(type => type.FullName.StartsWith($"{root}.", StringComparison.Ordinal))];
        string FolderOf(IType type) => type.FullName[(root.Length + 1)..].Split('+')[0].Split('.') switch
        {
            [string name] => folderOfRootType(name),
            var parts => parts[0],
        };

        return
            from user in own
            from used in user.Dependencies.SelectMany(use => use.TargetGenericArguments.Select(of => of.Type).Append(use.Target))
            where own.Contains(used) && FolderOf(user) != FolderOf(used)
            select (user.Name, FolderOf(user), FolderOf(used));
    }
}
