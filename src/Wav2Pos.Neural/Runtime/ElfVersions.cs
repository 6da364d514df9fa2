using System.Buffers.Binary;

namespace Wav2Pos.Neural.Runtime;

/// <summary>Edits the table of symbol versions that a 64-bit little-endian ELF library needs from other libraries.</summary>
internal static class ElfVersions
{
    private const int VersionNeedsSection = 0x6FFFFFFE;
    private const byte WeakFlag = 2;

    /// <summary>Marks a version as weak, so that the library loads where that version is absent.</summary>
    /// <returns>Whether the library asks for the version.</returns>
    public static bool MakeOptional(byte[] library, ReadOnlySpan<byte> version)
    {
        if (!library.AsSpan().StartsWith<byte>([0x7F, (byte)'E', (byte)'L', (byte)'F', 2, 1]))
        {
            throw new BadImageFormatException("The library is not a 64-bit little-endian ELF file.");
        }

        // The field names are those of elf.h. Offsets are read by their low half, as no library reaches 2 GB.
        int Word(int at) => at >= 0 && at <= library.Length - 4
            ? BinaryPrimitives.ReadInt32LittleEndian(library.AsSpan(at))
            : throw new BadImageFormatException("The library is cut short.");
        int Half(int at) => Word(at) & 0xFFFF;
        int Section(int index) => Word(0x28) + (index * Half(0x3A)); // e_shoff, e_shentsize

        for (int index = 0; index < Half(0x3C); index++) // e_shnum
        {
            int section = Section(index);
            if (Word(section + 0x04) != VersionNeedsSection) // sh_type
            {
                continue;
            }

            int names = Word(Section(Word(section + 0x28)) + 0x18); // sh_link, sh_offset
            int file = Word(section + 0x18);
            for (int files = Word(section + 0x2C); files > 0; files--, file += Word(file + 12)) // sh_info, vn_next
            {
                int need = file + Word(file + 8); // vn_aux
                for (int needs = Half(file + 2); needs > 0; needs--, need += Word(need + 12)) // vn_cnt, vna_next
                {
                    ReadOnlySpan<byte> name = library.AsSpan(names + Word(need + 8)); // vna_name
                    if (name.StartsWith(version) && name[version.Length] == 0)
                    {
                        library[need + 4] |= WeakFlag; // vna_flags
                        return true;
                    }
                }
            }
        }

        return false;
    }
}
