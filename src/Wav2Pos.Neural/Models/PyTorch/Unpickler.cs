using System.Globalization;
using System.Text;
using Wav2Pos.Models;

namespace Wav2Pos.Neural.Models.PyTorch;

/// <summary>A tensor as a pickle describes it: a strided view of a storage that lies elsewhere in the archive.</summary>
internal sealed record PickledTensor(string Type, string Storage, long Offset, long[] Shape, long[] Strides);

/// <summary>
/// Reads the part of Python's pickle format that torch.save uses for plain data and tensors. A pickle is a program that
/// may name any function; this reader calls none, builds only its own values, and refuses every name it does not know.
/// </summary>
internal sealed class Unpickler(byte[] pickle)
{
    private readonly List<object?> stack = [];
    private readonly Stack<int> marks = [];
    private readonly Dictionary<long, object?> memo = [];
    private int position;

    private enum Name
    {
        OrderedDict,
        RebuildTensor,
        RebuildParameter,
        FloatStorage,
        LongStorage,
    }

    /// <returns>
    /// Dictionaries with string keys, arrays for tuples, lists, strings, numbers and <see cref="PickledTensor"/>.
    /// </returns>
    /// <exception cref="InvalidDataException">The message is a clause that says what is wrong.</exception>
    public object? Read()
    {
        for (byte opcode = Bytes(1)[0]; opcode != '.'; opcode = Bytes(1)[0])
        {
            if (!TryArrange((char)opcode))
            {
                stack.Add(Value((char)opcode));
            }
        }

        return Pop();
    }

    private static InvalidDataException Malformed() => new("its pickle is malformed");

    private static Name Resolve(string name) => name switch
    {
        "collections.OrderedDict" => Name.OrderedDict,
        "torch._utils._rebuild_tensor_v2" => Name.RebuildTensor,
        "torch._utils._rebuild_parameter" => Name.RebuildParameter,
        "torch.FloatStorage" => Name.FloatStorage,
        "torch.LongStorage" => Name.LongStorage,
        _ => throw new InvalidDataException($"it asks for Python's {Printable.Quote(name)}, which is no part of 32-bit weights"),
    };

    private static object Call(object?[] call) => call switch
    {
        [Name.OrderedDict, object?[] and []] => new Dictionary<string, object?>(),
        [Name.RebuildParameter, object?[] and [PickledTensor tensor, ..]] => tensor,
        [Name.RebuildTensor, object?[] and [object?[] storage, long offset, var shape, var strides, ..]]
            when storage is ["storage", Name type and (Name.FloatStorage or Name.LongStorage), string key, ..] =>
            new PickledTensor(
                type == Name.FloatStorage ? StoredTensor.Float32 : StoredTensor.Int64,
                key,
                offset,
                Counts(shape),
                Counts(strides)),
        _ => throw Malformed(),
    };

    private static long[] Counts(object? tuple) => tuple is object?[] { Length: <= 8 } items
        ? Array.ConvertAll(items, item => item is long count and >= 0 and <= int.MaxValue ? count : throw Malformed())
        : throw Malformed();

    /// <summary>The opcodes that push a value, with their names in Python's pickletools.</summary>
    private object? Value(char opcode) => opcode switch
    {
        'N' => null, // NONE
        '\x88' or '\x89' => opcode == '\x88', // NEWTRUE, NEWFALSE
        'K' => Unsigned(1), // BININT1
        'M' => Unsigned(2), // BININT2
        'J' => (long)(int)Unsigned(4), // BININT
        '\x8a' => Bytes(Unsigned(1)).ToArray(), // LONG1, of no use to weights
        'G' => Bytes(8).ToArray(), // BINFLOAT, likewise
        'X' => Encoding.UTF8.GetString(Bytes(Unsigned(4))), // BINUNICODE
        '\x8c' => Encoding.UTF8.GetString(Bytes(Unsigned(1))), // SHORT_BINUNICODE
        ')' => Pop(0), // EMPTY_TUPLE
        '\x85' or '\x86' or '\x87' => Pop(opcode - 0x84), // TUPLE1 to TUPLE3
        't' => PopToMark(), // TUPLE
        ']' => new List<object?>(), // EMPTY_LIST
        '}' => new Dictionary<string, object?>(), // EMPTY_DICT
        'h' or 'j' => memo.TryGetValue(Unsigned(opcode == 'h' ? 1 : 4), out object? kept) ? kept : throw Malformed(), // BINGET
        'c' => Resolve($"{Line()}.{Line()}"), // GLOBAL
        '\x93' => Pop(2) is [string module, string name] ? Resolve($"{module}.{name}") : throw Malformed(), // STACK_GLOBAL
        'R' => Call(Pop(2)), // REDUCE
        _ => throw new InvalidDataException($"its pickle uses the instruction 0x{(int)opcode:x2}, which weights do not need"),
    };

    /// <summary>The opcodes that push nothing.</summary>
    private bool TryArrange(char opcode)
    {
        switch (opcode)
        {
            case '\x80' or '\x95': // PROTO, FRAME
                Bytes(opcode == '\x80' ? 1 : 8);
                return true;
            case '(': // MARK
                marks.Push(stack.Count);
                return true;
            case 'q' or 'r' or '\x94': // BINPUT, LONG_BINPUT, MEMOIZE
                memo[opcode == '\x94' ? memo.Count : Unsigned(opcode == 'q' ? 1 : 4)] = Top();
                return true;
            case 'Q': // BINPERSID: the tuple that names a storage stands for it.
                return true;
            case 'b': // BUILD sets a state dict's version numbers, which do not matter here.
                Pop();
                return true;
            case 'a' or 'e': // APPEND, APPENDS
                object?[] items = opcode == 'a' ? Pop(1) : PopToMark();
                (Top() as List<object?> ?? throw Malformed()).AddRange(items);
                return true;
            case 's' or 'u': // SETITEM, SETITEMS
                SetItems(opcode == 's' ? Pop(2) : PopToMark());
                return true;
            default:
                return false;
        }
    }

    private void SetItems(object?[] keysAndValues)
    {
        foreach (object?[] item in keysAndValues.Chunk(2))
        {
            if (Top() is not Dictionary<string, object?> dictionary || item is not [string or long, var value])
            {
                throw Malformed();
            }

            dictionary[Convert.ToString(item[0], CultureInfo.InvariantCulture)!] = value;
        }
    }

    private object? Top() => stack.Count > 0 ? stack[^1] : throw Malformed();

    private object? Pop() => Pop(1)[0];

    private object?[] PopToMark() => marks.TryPop(out int mark) ? Pop(stack.Count - mark) : throw Malformed();

    private object?[] Pop(int count)
    {
        object?[] items = count >= 0 && count <= stack.Count ? [.. stack[^count..]] : throw Malformed();
        stack.RemoveRange(stack.Count - count, count);
        return items;
    }

    private ReadOnlySpan<byte> Bytes(long count)
    {
        ReadOnlySpan<byte> bytes = count >= 0 && count <= pickle.Length - position
            ? pickle.AsSpan(position, (int)count)
            : throw Malformed();
        position += bytes.Length;
        return bytes;
    }

    private long Unsigned(int byteCount)
    {
        Span<byte> littleEndian = stackalloc byte[sizeof(long)];
        Bytes(byteCount).CopyTo(littleEndian);
        return BitConverter.ToInt64(littleEndian);
    }

    private string Line() => Encoding.UTF8.GetString(Bytes(pickle.AsSpan(position).IndexOf((byte)'\n') + 1)).TrimEnd('\n');
}
