namespace Tsd.Fits;

/// <summary>Reads and writes cubes as FITS files, in the layout of the luciferase package.</summary>
public static class CubeFiles
{
    extension(TransitCube cube)
    {
        /// <summary>Reads a cube, plain or gzipped, with its wavelengths converted to nm. A simulation's truth is not read.</summary>
        /// <param name="path">The file.</param>
        /// <param name="segments">The segments to read, counted from 0; all by default. The others cost no memory.</param>
        /// <param name="cancellationToken">Stops the reading.</param>
        /// <exception cref="DataFileException">The file is damaged, is not a cube, or has no such segment.</exception>
        public static TransitCube Read(string path, IEnumerable<int>? segments = null, CancellationToken cancellationToken = default)
        {
            using FitsFile file = FitsFile.Open(path, cancellationToken);
            return new CubeReader(file).Read(segments, cancellationToken);
        }

        /// <summary>Writes the cube in double precision. An existing file is replaced only by a complete one. Shorter segments are filled up with NaN.</summary>
        /// <param name="path">The file, which is gzipped if its name ends in <c>.gz</c>.</param>
        /// <param name="truth">A simulation's truth, to store beside the data.</param>
        /// <param name="cancellationToken">Stops the writing, and leaves no file behind.</param>
        /// <exception cref="ArgumentException">The truth does not fit the cube, or only some segments have σ.</exception>
        public void Write(string path, CubeTruth? truth = null, CancellationToken cancellationToken = default) => CubeWriter.Write(path, cube, truth, cancellationToken);
    }
}

/// <summary>Reads the truth that a simulation stored in a cube file.</summary>
public static class TruthFiles
{
    extension(CubeTruth)
    {
        /// <summary>Reads a cube file's <c>COMPONENT_*</c> HDUs, or gives null where it has none.</summary>
        /// <param name="path">The cube file.</param>
        /// <param name="segments">The segments to read, counted from 0; all by default.</param>
        /// <param name="cancellationToken">Stops the reading.</param>
        /// <exception cref="DataFileException">The file is damaged, is not a cube, or has no such segment.</exception>
        public static CubeTruth? Read(string path, IEnumerable<int>? segments = null, CancellationToken cancellationToken = default)
        {
            using FitsFile file = FitsFile.Open(path, cancellationToken);
            return new CubeReader(file).ReadTruth(segments);
        }
    }
}
