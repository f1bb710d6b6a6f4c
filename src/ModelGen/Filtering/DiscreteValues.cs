using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>The values of discrete fields, as callers name them.</summary>
internal static class DiscreteValues
{
    /// <summary>Throws unless a field is a count, or is discrete and can have a value.</summary>
    public static void Verify(ImmutableArray<FieldDescription> fields, int field, int value)
    {
        Require.Field(field, fields.Length);
        if (!fields[field].IsCount && !fields[field].Values.Contains(value))
        {
            throw new ArgumentException(
                $"'{fields[field].Name}' is not a discrete field that can have the value {value}.",
                nameof(field)
            );
        }
    }

    // Convert.ToInt32 would box the value.
    public static int NumberOf<TEnum>(TEnum value)
        where TEnum : struct, Enum =>
        Type.GetTypeCode(typeof(TEnum)) switch
        {
            TypeCode.Byte => Unsafe.As<TEnum, byte>(ref value),
            TypeCode.SByte => Unsafe.As<TEnum, sbyte>(ref value),
            TypeCode.Int16 => Unsafe.As<TEnum, short>(ref value),
            TypeCode.UInt16 => Unsafe.As<TEnum, ushort>(ref value),
            _ => Unsafe.As<TEnum, int>(ref value),
        };
}
