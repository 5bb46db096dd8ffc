namespace Tsd.Fits;

/// <summary>What an HDU holds.</summary>
public enum FitsHduKind
{
    /// <summary>An array of numbers, which may be empty.</summary>
    Image,

    /// <summary>A binary or ASCII table.</summary>
    Table,

    /// <summary>A tile-compressed image, random groups or an unknown extension. Only its header can be read.</summary>
    Unsupported,
}

/// <summary>One header and its data.</summary>
public sealed class FitsHdu
{
    private readonly ByteSource source;
    private readonly string extension;
    private FitsImage? image;
    private FitsTable? table;

    internal FitsHdu(ByteSource source, FitsHeader header, int index, long dataOffset)
    {
        this.source = source;
        Header = header;
        Index = index;
        DataOffset = dataOffset;
        Name = header.FindText("EXTNAME")?.Trim() ?? "";
        extension = index == 0 ? "IMAGE" : header.RequireText("XTENSION").ToUpperInvariant();
        long bitpix = header.RequireInteger("BITPIX");
        Bitpix = bitpix is 8 or 16 or 32 or 64 or -32 or -64 ? (int)bitpix : throw Place.Fault($"BITPIX is {bitpix}; it must be 8, 16, 32, 64, -32 or -64.");
        int rank = (int)header.Count("NAXIS", 999);
        Axes = [.. Enumerable.Range(0, rank).Select(i => (int)header.Count($"NAXIS{rank - i}", int.MaxValue))];

        bool groups = index == 0 && Axes is [.., 0] && header.FindLogical("GROUPS") == true;
        Obstacle = groups ? "random groups"
            : header.FindText("ZIMAGE") == "T" ? $"a tile-compressed image ({header.FindText("ZCMPTYPE")}), which funpack unpacks"
            : extension is "IMAGE" or "BINTABLE" or "TABLE" ? null : $"an extension of type {extension}";
        Kind = Obstacle is not null ? FitsHduKind.Unsupported : extension == "IMAGE" ? FitsHduKind.Image : FitsHduKind.Table;

        // In doubles, so that no header can overflow it; sizes that fit a file are exact.
        double count = rank == 0 ? 0 : Axes.SkipLast(groups ? 1 : 0).Aggregate(1.0, (product, length) => product * length);
        if (Kind != FitsHduKind.Image)
        {
            count = (count + header.Count("PCOUNT", long.MaxValue, 0)) * Math.Max(1, header.Count("GCOUNT", long.MaxValue, 1));
        }

        double size = count * (Math.Abs(Bitpix) / 8), left = source.Length - dataOffset;
        DataSize = size <= left ? (long)size : throw Place.Fault($"The file is truncated: the header promises {size:G15} bytes of data, and {left} remain.");
    }

    /// <summary>The position in the file, 0 for the primary HDU.</summary>
    public int Index { get; }

    /// <summary><c>EXTNAME</c>, or an empty string.</summary>
    public string Name { get; }

    /// <summary>The header.</summary>
    public FitsHeader Header { get; }

    /// <summary>What the data are.</summary>
    public FitsHduKind Kind { get; }

    internal Place Place => Header.Place;

    /// <summary>What the HDU holds, in words, if it is unsupported.</summary>
    internal string? Obstacle { get; }

    internal int Bitpix { get; }

    /// <summary>The axes' lengths, the slowest first.</summary>
    internal int[] Axes { get; }

    internal long DataOffset { get; }

    internal long DataSize { get; }

    /// <summary>The data as an image.</summary>
    /// <exception cref="DataFileException">They are something else.</exception>
    public FitsImage AsImage() => image ??= Kind == FitsHduKind.Image ? new FitsImage(this) : throw Refuse("an image");

    /// <summary>The data as a table.</summary>
    /// <exception cref="DataFileException">They are something else, or the columns are wrongly described.</exception>
    public FitsTable AsTable() => table ??= Kind == FitsHduKind.Table ? new FitsTable(this, ascii: extension == "TABLE") : throw Refuse("a table");

    internal void ReadData(long offset, Span<byte> destination) => source.Read(DataOffset + offset, destination);

    /// <summary>An array for part of the data.</summary>
    internal T[] Allocate<T>(long count) =>
        count <= Array.MaxLength ? GC.AllocateUninitializedArray<T>((int)count) : throw Place.Fault($"{count} values are too many for one array.");

    private DataFileException Refuse(string wanted) =>
        Obstacle is null ? Place.Fault($"This HDU is not {wanted}.") : Place.Fault($"This HDU cannot be read: it holds {Obstacle}.");
}
