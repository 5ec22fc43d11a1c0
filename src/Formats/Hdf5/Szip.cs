using System.Buffers.Binary;

namespace RisGrpc.Formats.Hdf5;

/// <summary>HDF5's szip filter: the adaptive Rice code of CCSDS 121.0-B, "Lossless Data Compression".</summary>
internal static class Szip
{
    private const int BigEndianFlag = 16;
    private const int PredictionFlag = 32;

    public static byte[] Decode(byte[] bytes, long[] settings, int most)
    {
        if (settings is not [var flags, > 0 and <= 64 and var block, 8 or 16 or 32 or 64, > 0 and var line]
            || block % 2 != 0 || line > 1 << 16
            || !BinaryPrimitives.TryReadUInt32LittleEndian(bytes, out var size) || size > most)
        {
            throw new InvalidDataException("its szip filter cannot be read");
        }

        // Wide numbers are shuffled, and then coded byte by byte. Each line is padded to whole blocks.
        int itemSize = (int)settings[2] / 8;
        int sampleSize = settings[2] == 16 ? 2 : 1;
        var bits = new BitReader(bytes, 4);
        var output = new byte[size];
        bool predicted = (flags & PredictionFlag) != 0;
        var samples = new long[(line + block - 1) / block * block];
        int at = 0;
        while (at + sampleSize <= size)
        {
            var count = (int)Math.Min(line, (size - at) / sampleSize);
            ReadLine(bits, samples, count, (int)block, 8 * sampleSize, predicted);
            for (var index = 0; index < count; index++)
            {
                if (predicted && index > 0)
                {
                    samples[index] = Restore(samples[index - 1], samples[index], (1 << (8 * sampleSize)) - 1);
                }

                BitReader.Store(samples[index], output.AsSpan(at, sampleSize), (flags & BigEndianFlag) != 0);
                at += sampleSize;
            }
        }

        return itemSize > 2 ? Filter.Unshuffle(output, itemSize) : output;
    }

    /// <summary>Each block names its coding option. With prediction, a line's first sample is not coded.</summary>
    private static void ReadLine(BitReader bits, long[] samples, int count, int block, int width, bool predicted)
    {
        var optionBits = width > 8 ? 4 : 3;
        Array.Clear(samples);
        for (var start = 0; start < count; start += block)
        {
            var option = (int)bits.Read(optionBits);
            bool isRaw = option == (1 << optionBits) - 1;
            long extension = option == 0 ? bits.Read(1) : 0;
            bool isPaired = extension == 1;
            int first = start;
            int end = start + block;
            if (predicted && start == 0)
            {
                samples[first] = bits.Read(width);
                first++;
            }

            if (isPaired)
            {
                // The second extension: a pair (a, b) is coded as (a + b)(a + b + 1) / 2 + b.
                for (var pair = start; pair < end; pair += 2)
                {
                    var code = bits.Unary();
                    var sum = (long)((Math.Sqrt((8.0 * code) + 1) - 1) / 2);
                    samples[pair + 1] = code - (sum * (sum + 1) / 2);
                    samples[pair] = pair < first ? samples[pair] : sum - samples[pair + 1];
                }
            }
            else if (option == 0)
            {
                // A run of blocks of zeros. Code 4 runs to the end of the segment of 64 blocks, or of the line.
                var code = (int)Math.Min(bits.Unary(), 64);
                int furtherBlocks = code switch
                {
                    < 4 => code,
                    4 => 63 - (start / block % 64),
                    _ => code - 1,
                };
                start += block * furtherBlocks;
            }
            else
            {
                // The high parts of all samples in unary, and then their low bits.
                var lowBits = isRaw ? width : option - 1;
                for (var index = first; index < end && !isRaw; index++)
                {
                    samples[index] = bits.Unary() << lowBits;
                }

                for (var index = first; index < end; index++)
                {
                    samples[index] += bits.Read(lowBits);
                }
            }
        }
    }

    /// <summary>Differences are coded as 0, −1, 1, −2, … while both signs stay in range, and then in order.</summary>
    private static long Restore(long previous, long code, long largest)
    {
        if (code <= 2 * Math.Min(previous, largest - previous))
        {
            return previous + (code % 2 == 0 ? code / 2 : -(code + 1) / 2);
        }

        return previous <= largest / 2 ? code : largest - code;
    }
}
